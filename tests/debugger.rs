//! Runs each source in `tests/debugger` under gdb, on every target, with and without optimisation.
//!
//! A file ends in a comment that holds a session. Each `(gdb) COMMAND` is followed by the text that it must print, in
//! which `...` stands for anything. `@NAME` is the number of the line that ends in `// @NAME`. A line that starts with
//! `-O0`, `-O2` or `host` counts only there. A comment on the first line gives more flags.
//!
//! The program must also pass `llvm-dwarfdump --verify`, and have the same code without `-g`.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use libtest_mimic::{Arguments, Failed, Trial};
use xgcc_testsuite::platform::{Platform, lacks_tools};

/// Printed between the answers.
const SEPARATOR: &str = "<<next>>";

struct Session {
    source: PathBuf,
    platform: Platform,
    level: &'static str,
    format: &'static str,
}

fn main() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/debugger");
    let mut trials = Vec::new();
    for source in folder.read_dir().expect("the folder is readable").flatten().map(|entry| entry.path()) {
        for platform in Platform::ALL {
            for (level, format) in [("-O0", "-g"), ("-O2", "-g"), ("-O2", "-gdwarf-4")] {
                let name =
                    format!("{} {} {level} {format}", source.file_name().unwrap_or_default().display(), platform.cpu());
                let session = Session { source: source.clone(), platform, level, format };
                let tools = [platform.needed_tools(), vec![session.gdb().into(), "llvm-dwarfdump".into()]].concat();
                trials.push(Trial::test(name, move || session.check()).with_ignored_flag(lacks_tools(&tools)));
            }
        }
    }
    libtest_mimic::run(&Arguments::from_args(), trials).exit();
}

impl Session {
    fn gdb(&self) -> &'static str {
        if self.platform.is_host() { "gdb" } else { "gdb-multiarch" }
    }

    fn check(&self) -> Result<(), Failed> {
        let (text, folder) = (std::fs::read_to_string(&self.source)?, tempfile::tempdir()?);
        let flags = text
            .strip_prefix("/* -")
            .and_then(|rest| rest.split("*/").next())
            .map_or(String::new(), |rest| format!("-{rest}"));
        let program = folder.path().join("program");
        let without = self.build(&program, &format!("{flags} -g0"))?;
        if self.build(&program, &format!("{} {flags}", self.format))? != without {
            return Err("the code differs from that without -g".into());
        }
        succeed(Command::new("llvm-dwarfdump").arg("--verify").arg(&program))?;
        let script = self.script(&text);
        assert!(script.iter().any(|(_, expected)| !expected.is_empty()), "the session expects nothing");
        let output = self.debug(&program, script.iter().map(|step| step.0.as_str()))?;
        let mut answers = output.split(SEPARATOR).skip(1);
        for (command, expected) in &script {
            let mut parts = expected.iter().flat_map(|line| line.split("..."));
            if answers
                .next()
                .and_then(|answer| parts.try_fold(answer, |rest, part| Some(rest.split_once(part)?.1)))
                .is_none()
            {
                return Err(format!("`{command}` did not print {expected:?} in:\n{output}").into());
            }
        }
        Ok(())
    }

    /// Gives the code of the program.
    fn build(&self, program: &Path, flags: &str) -> Result<Vec<u8>, Failed> {
        let mut compiler = Command::new(env!("CARGO_BIN_EXE_xgcc"));
        compiler
            .args([&format!("--target={}", self.platform.triple()), self.level, "-fchecking"])
            .args(flags.split_whitespace());
        succeed(compiler.arg(&self.source).arg("-o").arg(program))?;
        let code = program.with_extension("text");
        succeed(Command::new(self.platform.tool("objcopy")).args(["-Obinary", "-j.text"]).arg(program).arg(&code))?;
        Ok(std::fs::read(code)?)
    }

    /// Each command, with the lines that it must print.
    fn script(&self, text: &str) -> Vec<(String, Vec<String>)> {
        let marks: Vec<_> =
            (1..).zip(text.lines()).filter_map(|(number, line)| Some((line.split_once("// @")?.1, number))).collect();
        let mut script = Vec::<(String, Vec<String>)>::new();
        for line in text.lines().skip_while(|line| *line != "/*").skip(1).take_while(|line| *line != "*/") {
            let line = match line.split_once(' ') {
                Some((condition, rest))
                    if condition == self.level || condition == "host" && self.platform.is_host() =>
                {
                    rest
                }
                Some(("-O0" | "-O2" | "host", _)) => continue,
                _ => line,
            };
            let line = marks.iter().fold(line.to_owned(), |line, (name, number): &(_, u32)| {
                line.replace(&format!("@{name}"), &number.to_string())
            });
            match (line.strip_prefix("(gdb) "), script.last_mut()) {
                (Some(command), _) => script.push((command.into(), Vec::new())),
                (None, last) => last.expect("a session starts with a command").1.push(line),
            }
        }
        script
    }

    /// Gives what gdb prints. The program is at its first instruction when the commands start.
    fn debug<'a>(&self, program: &Path, commands: impl Iterator<Item = &'a str>) -> Result<String, Failed> {
        let (mut gdb, socket) = (Command::new("timeout"), program.with_extension("socket"));
        gdb.args(["120", self.gdb(), "-nx", "-batch", "-iex", "set debuginfod enabled off", "-ex", "set width 0"])
            .arg(program);
        let mut emulator = None;
        if self.platform.is_host() {
            gdb.args(["-ex", "starti"]);
        } else {
            let mut child = self
                .platform
                .execute(program)
                .env("QEMU_GDB", &socket)
                .stdout(Stdio::null())
                .stderr(Stdio::null())
                .spawn()?;
            while !socket.exists() && child.try_wait()?.is_none() {
                std::thread::sleep(std::time::Duration::from_millis(10));
            }
            gdb.args([
                "-ex",
                &format!("set sysroot /usr/{}", self.platform.triple()),
                "-ex",
                &format!("target remote {}", socket.display()),
            ]);
            emulator = Some(child);
        }
        for command in commands {
            gdb.args(["-ex", &format!("echo {SEPARATOR}\\n"), "-ex", command]);
        }
        let log = program.with_extension("log");
        let file = std::fs::File::create(&log)?;
        let status = gdb.stdin(Stdio::null()).stdout(file.try_clone()?).stderr(file).status();
        if let Some(mut child) = emulator {
            child.kill().and_then(|()| child.wait())?;
        }
        Ok(status.and_then(|_| std::fs::read_to_string(log))?)
    }
}

fn succeed(command: &mut Command) -> Result<(), Failed> {
    let output = command.output()?;
    let printed = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
    if output.status.success() { Ok(()) } else { Err(format!("{command:?}: {printed}").into()) }
}
