//! The machine that the tests are compiled for: its gcc, and how its programs are run here.

use std::ffi::OsStr;
use std::process::Command;
use std::sync::OnceLock;

static CHOSEN: OnceLock<Platform> = OnceLock::new();

/// A target of the tests. One run of the harness has one.
#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub enum Platform {
    #[value(name = "x86_64-linux-gnu", alias = "x86_64")]
    X86_64,
    #[value(name = "aarch64-linux-gnu", alias = "aarch64")]
    AArch64,
    #[value(name = "riscv64-linux-gnu", alias = "riscv64")]
    RiscV64,
}

/// Whether a test that runs these programs must be left out. Where `CI` is set it never is, and so it fails.
pub fn lacks_tools(tools: &[impl AsRef<OsStr>]) -> bool {
    std::env::var_os("CI").is_none() && tools.iter().any(|tool| Command::new(tool).arg("--version").output().is_err())
}

impl Platform {
    pub const ALL: [Self; 3] = [Self::X86_64, Self::AArch64, Self::RiscV64];

    /// Makes this the platform of the run. It has no effect once a platform has been used.
    pub fn choose(self) {
        CHOSEN.get_or_init(|| self);
    }

    /// The chosen platform, or else the one that `XGCC_TEST_TARGET` names, or else the host.
    pub fn current() -> Self {
        let named = |name: &str| <Self as clap::ValueEnum>::from_str(name, false).expect("the target is a known one");
        *CHOSEN.get_or_init(|| named(&std::env::var("XGCC_TEST_TARGET").unwrap_or(std::env::consts::ARCH.into())))
    }

    /// The first part of the triple.
    pub fn cpu(self) -> &'static str {
        match self {
            Self::X86_64 => "x86_64",
            Self::AArch64 => "aarch64",
            Self::RiscV64 => "riscv64",
        }
    }

    /// Debian's name for the target.
    pub fn triple(self) -> String {
        format!("{}-linux-gnu", self.cpu())
    }

    /// Whether its programs run without an emulator.
    pub fn is_host(self) -> bool {
        self.cpu() == std::env::consts::ARCH
    }

    /// The name under which Debian installs `tool`, such as `gcc`, for this target.
    pub fn tool(self, tool: &str) -> String {
        if self.is_host() { tool.into() } else { format!("{}-{tool}", self.triple()) }
    }

    /// The programs that link and run this target's programs.
    pub fn needed_tools(self) -> Vec<String> {
        self.emulator().into_iter().take(1).chain([self.tool("ld")]).collect()
    }

    /// The words that go before a program of this target to run it.
    pub(crate) fn emulator(self) -> Vec<String> {
        if self.is_host() {
            return Vec::new();
        }
        vec![format!("qemu-{}", self.cpu()), "-L".into(), format!("/usr/{}", self.triple())]
    }

    /// The command that runs `program`.
    pub fn execute(self, program: impl AsRef<OsStr>) -> Command {
        let emulator = self.emulator();
        let Some((name, arguments)) = emulator.split_first() else { return Command::new(program) };
        let mut command = Command::new(name);
        command.args(arguments).arg(program);
        command
    }
}
