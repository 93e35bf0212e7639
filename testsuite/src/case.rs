//! Runs one test with one set of options, in a folder of its own: compile, check the messages, scan, execute.

use crate::dejagnu::directives::{Action, Directives};
use crate::dejagnu::{messages, scans, side_script, tcl};
use crate::platform::Platform;
use crate::process::{self, Finished};
use crate::suite::Suite;
use anyhow::{Context, Result, bail, ensure};
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;

/// The time for one compilation or execution, unless the user or the test asks for more.
pub const DEFAULT_TIME_LIMIT_SECONDS: u64 = 30;

/// A compiler's command.
#[derive(Clone)]
pub struct Compiler {
    program: PathBuf,
    arguments: Vec<String>,
}

impl Compiler {
    /// The program at `path`.
    pub fn at(path: impl Into<PathBuf>) -> Self {
        Self { program: path.into(), arguments: Vec::new() }
    }

    /// The xgcc at `path`, set to compile for the platform of the run.
    pub fn xgcc(path: impl Into<PathBuf>) -> Self {
        let platform = Platform::current();
        let arguments = (!platform.is_host()).then(|| format!("--target={}", platform.triple()));
        Self { program: path.into(), arguments: arguments.into_iter().collect() }
    }

    /// The platform's gcc.
    pub fn gcc() -> Self {
        Self::at(Platform::current().tool("gcc"))
    }

    /// A program and its first arguments, separated by spaces.
    pub fn from_command(command: &str) -> Result<Self> {
        let (program, arguments) = command.split_once(' ').unwrap_or((command, ""));
        // Tests run in other folders.
        let program = if program.contains('/') { std::path::absolute(program)? } else { program.into() };
        Ok(Self::at(program).with_flags(arguments))
    }

    /// The same compiler with further flags, separated by spaces.
    pub fn with_flags(&self, flags: &str) -> Self {
        let arguments = self.arguments.iter().cloned().chain(split(flags)).collect();
        Self { program: self.program.clone(), arguments }
    }

    pub fn command(&self) -> Command {
        let mut command = Command::new(&self.program);
        command.args(&self.arguments);
        command
    }
}

/// A test with a set of options.
pub struct Case {
    pub(crate) suite: Suite,
    pub(crate) path: PathBuf,
    /// The path within the suite.
    pub(crate) name: String,
    pub(crate) options: String,
}

/// How a case ended. The reasons are one line each.
#[derive(Clone, PartialEq, Debug)]
pub enum Verdict {
    Pass,
    Fail(String),
    ExpectedFailure(String),
    Unsupported(String),
}

/// A verdict with its evidence.
pub struct Outcome {
    pub verdict: Verdict,
    /// The commands and what they printed.
    pub log: String,
    /// How many scans of GCC's own dumps were left out.
    pub skipped_scans: usize,
}

impl Case {
    /// The test's name and its options.
    pub fn title(&self) -> String {
        format!("{} {}", self.name, self.options).trim_end().to_owned()
    }

    /// Runs the case. `time_limit` applies to the compilation and to the execution separately.
    pub fn run(&self, compiler: &Compiler, time_limit: Duration) -> Outcome {
        let mut outcome = Outcome { verdict: Verdict::Pass, log: String::new(), skipped_scans: 0 };
        let failure = |error: anyhow::Error| format!("{error:#}").replace('\n', " ");
        outcome.verdict = match self.directives() {
            Err(error) => Verdict::Fail(failure(error)),
            Ok(Directives { unsupported: Some(reason), .. }) => Verdict::Unsupported(reason),
            Ok(mut directives) => {
                outcome.skipped_scans = self.leave_out_gcc_dumps(&mut directives);
                let time_limit = time_limit.mul_f64(directives.time_factor.unwrap_or(1.0));
                match self.carry_out(compiler, &directives, time_limit, &mut outcome.log) {
                    Ok(()) => Verdict::Pass,
                    Err(error) if directives.expected_to_fail => Verdict::ExpectedFailure(failure(error)),
                    Err(error) => Verdict::Fail(failure(error)),
                }
            }
        };
        outcome
    }

    /// The messages and the assembly that the case's source gives, whatever else it asks for.
    pub fn assembly(&self, compiler: &Compiler) -> Result<(String, Vec<u8>)> {
        let (directory, directives) =
            (tempfile::tempdir()?, Directives { action: Action::Compile, ..self.directives()? });
        let mut command = self.compile_command(compiler, &directives, "result");
        // Debug information names the working folder.
        command.arg(format!("-ffile-prefix-map={}=.", directory.path().display())).current_dir(&directory);
        let compilation = process::run(&mut command, Duration::from_secs(4 * DEFAULT_TIME_LIMIT_SECONDS))?;
        Ok((compilation.output, fs::read(directory.path().join("result.s")).unwrap_or_default()))
    }

    fn directives(&self) -> Result<Directives> {
        let conventions = self.suite.conventions();
        let options = split(conventions.default_options).collect();
        let mut directives = Directives { action: conventions.action, options, ..Directives::default() };
        if let Ok(script) = fs::read_to_string(self.path.with_extension("x")) {
            side_script::run(&script, &mut directives);
        }
        let source = fs::read(&self.path)?;
        directives.read(&String::from_utf8_lossy(&source), &split(&self.options).collect::<Vec<_>>())?;
        Ok(directives)
    }

    /// Removes from one of GCC's tests what concerns GCC's own passes. Returns the number of scans removed.
    fn leave_out_gcc_dumps(&self, directives: &mut Directives) -> usize {
        if self.suite == Suite::Own {
            return 0;
        }
        for options in [&mut directives.options, &mut directives.additional_options] {
            options
                .retain(|option| !["-fdump-", "-fdisable-", "-fenable-"].iter().any(|flag| option.starts_with(flag)));
        }
        let skipped = directives.scans.extract_if(.., |scan| !scans::is_portable(scan));
        skipped.filter(|scan| scan.first().is_some_and(|name| name.starts_with("scan"))).count()
    }

    fn carry_out(&self, compiler: &Compiler, directives: &Directives, limit: Duration, log: &mut String) -> Result<()> {
        let directory = tempfile::tempdir()?;
        let stem = self.path.file_stem().unwrap_or_default().to_string_lossy();
        let mut run_logged = |mut command: Command| -> Result<Finished> {
            let words = std::iter::once(command.get_program()).chain(command.get_args());
            *log += &words.map(|word| word.to_string_lossy()).collect::<Vec<_>>().join(" ");
            let finished = process::run(command.current_dir(&directory).env("TMPDIR", directory.path()), limit)?;
            *log += &format!("\n{}", finished.output);
            Ok(finished)
        };
        let header = (self.suite == Suite::Pch).then(|| directory.path().join(format!("{stem}.h")));
        if let Some(header) = &header {
            self.precompile(compiler, header, &mut run_logged)?;
        }
        let variant = compiler.with_flags(if header.is_some() { "-Dwith_PCH" } else { "" });
        let compilation = run_logged(self.compile_command(&variant, directives, &stem))?;
        self.check_compilation(&compilation, directives)?;
        if let Some(header) = header.filter(|_| compilation.succeeded()) {
            let assembly = fs::read(header.with_extension("s"))?;
            fs::remove_file(header.with_added_extension("gch"))?;
            fs::copy(self.path.with_extension("hs"), &header)?;
            let plain = run_logged(self.compile_command(&compiler.with_flags("-Dwithout_PCH"), directives, &stem))?;
            let is_same = plain.succeeded() && fs::read(header.with_extension("s"))? == assembly;
            ensure!(is_same, "the assembly is another without the precompiled header");
        }
        for scan in &directives.scans {
            if let Some(complaint) = scans::check(scan, directory.path(), &stem)? {
                bail!(complaint);
            }
        }
        if directives.action == Action::Run {
            let program = directory.path().join(format!("{stem}.exe"));
            check_execution(&run_logged(Platform::current().execute(program))?, directives)?;
        }
        Ok(())
    }

    /// Precompiles the test's `.hs` file as `header`, and takes that away so that it cannot be read instead.
    fn precompile(
        &self,
        compiler: &Compiler,
        header: &Path,
        run: &mut impl FnMut(Command) -> Result<Finished>,
    ) -> Result<()> {
        let source =
            Case { path: self.path.with_extension("hs"), name: String::new(), options: self.options.clone(), ..*self };
        let directives = source.directives()?;
        fs::copy(&source.path, header)?;
        let mut command = compiler.with_flags(&self.options).command();
        command.args(self.own_options(&directives)).arg(Path::new(".").join(header.file_name().unwrap_or_default()));
        source.check_compilation(&run(command)?, &directives)?;
        Ok(fs::remove_file(header)?)
    }

    fn compile_command(&self, compiler: &Compiler, directives: &Directives, stem: &str) -> Command {
        let (flag, suffix) = match directives.action {
            Action::Preprocess => ("-E", "i"),
            Action::Compile => ("-S", "s"),
            Action::Assemble => ("-c", "o"),
            Action::Link | Action::Run => ("-lm", "exe"),
        };
        let mut command = compiler.command();
        command.arg(&self.path).args(split(&self.options)).args(split(self.suite.conventions().options));
        command.args(self.suite.companions(&self.path));
        if matches!(directives.action, Action::Link | Action::Run) {
            command.args(directives.additional_sources.iter().map(|source| self.path.with_file_name(source)));
        }
        command.args(self.own_options(directives));
        command.args([flag, "-o", &format!("{stem}.{suffix}")]).envs(directives.environment.iter().cloned());
        command
    }

    fn own_options(&self, directives: &Directives) -> impl Iterator<Item = String> {
        directives
            .options
            .iter()
            .chain(&directives.additional_options)
            .map(|option| self.substitute_directories(option))
    }

    /// `$srcdir` is the root of GCC's tests, and for ours the test's own folder.
    fn substitute_directories(&self, option: &str) -> String {
        let folder = self.path.parent().unwrap_or(Path::new("."));
        let root = folder.ancestors().find(|ancestor| ancestor.join("gcc.dg").is_dir()).unwrap_or(folder);
        let option = option.replace("${srcdir}", "$srcdir").replace("$srcdir/$subdir", &folder.to_string_lossy());
        option.replace("$srcdir", &root.to_string_lossy())
    }

    fn check_compilation(&self, compilation: &Finished, directives: &Directives) -> Result<()> {
        let folder = self.path.with_file_name("");
        let output = compilation.output.replace(&*folder.to_string_lossy(), "");
        // The linker remarks on trampolines, whichever compiler made them.
        let output =
            output.lines().filter(|line| !line.contains("requires executable stack")).collect::<Vec<_>>().join("\n");
        let line_with = |words: &str| output.lines().find(|line| line.contains(words));
        if let Some(line) = line_with("internal compiler error") {
            bail!("{line}");
        }
        if !matches!(compilation.status.and_then(|status| status.code()), Some(0 | 1)) {
            bail!("compilation: {}", compilation.ending());
        }
        if let Some((_, symbol)) = line_with("undefined reference").and_then(|line| line.rsplit_once(": ")) {
            bail!("link: {symbol}");
        }
        let Directives { messages: expected, pruned, allows_excess_messages, .. } = directives;
        let by_wording = self.suite == Suite::Own;
        match messages::first_difference(&output, expected, pruned, *allows_excess_messages, by_wording)? {
            Some(difference) => bail!(difference),
            None if !compilation.succeeded() && line_with("error: ").or(line_with("sorry")).is_none() => {
                bail!("compilation failed with no error message")
            }
            None if compilation.succeeded() && expected.iter().any(messages::ExpectedMessage::demands_failure) => {
                bail!("compilation succeeded despite its errors")
            }
            None => Ok(()),
        }
    }
}

fn check_execution(execution: &Finished, directives: &Directives) -> Result<()> {
    if execution.status.is_none() || execution.succeeded() == directives.should_fail {
        bail!("execution: {}", execution.ending());
    }
    if let Some(pattern) = &directives.output {
        tcl::regex(pattern)?.find(&execution.output).with_context(|| format!("the output lacks {pattern:?}"))?;
    }
    Ok(())
}

fn split(options: &str) -> impl Iterator<Item = String> {
    options.split_whitespace().map(String::from)
}
