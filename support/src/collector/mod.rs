//! Strategies for the user's garbage collector: what the compiler does so that it can find and move references.
//!
//! A strategy only makes choices. The optimiser and the back end carry them out.

mod builtin;
mod file;

use std::fmt::Debug;

bitflags::bitflags! {
    /// Kinds of place in a function.
    #[derive(Clone, Copy, Debug, PartialEq, Eq)]
    pub struct Moments: u8 {
        const ENTRY = 1;
        const BEFORE_CALLS = 1 << 1;
        const AFTER_CALLS = 1 << 2;
        const LOOPS = 1 << 3;
        const TAIL_CALLS = 1 << 4;
        const RETURNS = 1 << 5;
    }
}

/// How the collector learns of a frame's roots.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Roots {
    /// The frame links itself onto a list.
    Chain,
    /// A table has those that are live at each safe point.
    Live(Table),
    /// A table has the same ones at all safe points of a function.
    All(Table),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Table {
    StackMap,
    Ocaml,
    Erlang,
}

/// What becomes of a pointer into the middle of an object at a safe point.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Interior {
    /// It is reported with its base.
    Paired,
    /// Only the base is reported, and the code makes the pointer again from that.
    Recomputed,
    /// One of a `gc_ref` type is reported as any reference is. Others, which may lie outside the object, are recomputed.
    Alone,
}

pub trait Strategy: Debug + Sync {
    fn name(&self) -> &str;

    fn roots(&self) -> Roots;

    /// The places that get a record in the table. References are reloaded after any call, record or not.
    fn safe_points(&self) -> Moments {
        Moments::AFTER_CALLS
    }

    /// The places that call the user's poll function, if there is one.
    fn polls(&self) -> Moments {
        Moments::ENTRY | Moments::LOOPS
    }

    fn interior(&self) -> Interior {
        Interior::Recomputed
    }

    /// Whether the barrier builtins call the user's functions, if there are any, or always just load and store.
    fn calls_barriers(&self) -> bool {
        true
    }
}

impl PartialEq for dyn Strategy {
    fn eq(&self, other: &Self) -> bool {
        self.name() == other.name()
    }
}

/// The `-fgc` flags.
#[derive(Clone, Debug, Default)]
pub struct CollectorOptions {
    /// For functions without the attribute.
    pub default: Option<&'static dyn Strategy>,
    from_files: Vec<&'static dyn Strategy>,
    pub poll: Option<String>,
    pub read_barrier: Option<String>,
    pub write_barrier: Option<String>,
    pub has_thread_local_chain: bool,
}

impl CollectorOptions {
    /// The name by which a function says that it needs no tracking.
    pub const NONE: &str = "none";

    /// Reads the `-f` flags, given without the `-f`, and the files that they name.
    pub fn from_flags(flags: &[String]) -> Result<Self, String> {
        let values = |name: &'static str| flags.iter().filter_map(move |flag| flag.strip_prefix(name));
        let last = |name| values(name).next_back().filter(|value| !value.is_empty()).map(str::to_owned);
        let chain = flags.iter().rfind(|flag| flag.ends_with("gc-thread-local-chain"));
        let mut options = CollectorOptions {
            poll: last("gc-poll="),
            read_barrier: last("gc-read-barrier="),
            write_barrier: last("gc-write-barrier="),
            has_thread_local_chain: chain.is_some_and(|flag| !flag.starts_with("no-")),
            ..Self::default()
        };
        for path in values("gc-strategy=") {
            let strategy = file::read(path, &options)?;
            options.from_files.push(Box::leak(Box::new(strategy)));
        }
        options.default = match values("gc=").next_back() {
            Some(name) => options.find(name)?,
            None => options.from_files.last().copied(),
        };
        Ok(options)
    }

    /// The strategy of this name. The error lists those that there are.
    pub fn find(&self, name: &str) -> Result<Option<&'static dyn Strategy>, String> {
        let known = || builtin::REGISTRY.iter().chain(&self.from_files).copied();
        match known().find(|strategy| strategy.name() == name) {
            None if name != Self::NONE => {
                let names: Vec<_> = known().map(|strategy| format!("'{}'", strategy.name())).collect();
                Err(format!("unknown GC strategy '{name}'; the known ones are {} and 'none'", names.join(", ")))
            }
            found => Ok(found),
        }
    }

    /// Whether the compiler calls the function of this name on its own.
    pub fn is_hook(&self, name: &[u8]) -> bool {
        [&self.poll, &self.read_barrier, &self.write_barrier].into_iter().flatten().any(|hook| hook.as_bytes() == name)
    }
}
