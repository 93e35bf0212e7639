//! Decides which passes run: by the `-O` level, by flags, and by the limit of a bisection.

use std::sync::atomic::{AtomicUsize, Ordering};

use crate::command_line::Settings;
use crate::passes::{Pass, is_named};

/// When a pass runs, unless a flag says otherwise.
#[derive(Clone, Copy, PartialEq)]
pub enum Gate {
    /// Always: it cannot be disabled.
    Required,
    /// At every level but `-O0`. Of the optional passes, `-Og` has only these.
    Optimizing,
    /// From this `-O` level up.
    Level(u8),
    /// From this level up, but not for `-Os`.
    Speed(u8),
    /// Only if its flag is given.
    OnRequest,
    /// When optimising, and only if a pass since the last run of this kind has changed the function.
    IfChanged,
}

pub struct Gates<'a> {
    settings: &'a Settings,
    /// The passes that the command line has turned on or off, by name.
    overrides: Vec<(&'static str, bool)>,
    /// How many optional passes have asked to run, counted only under `-fopt-bisect-limit=`.
    steps: AtomicUsize,
}

impl<'a> Gates<'a> {
    pub fn new(settings: &'a Settings) -> Self {
        let mut overrides = Vec::new();
        for flag in settings.flags.iter().rev().filter(|_| settings.optimizer.level > 0) {
            let (name, on) = flag.strip_prefix("no-").map_or((flag.as_str(), true), |name| (name, false));
            let (name, on) =
                name.strip_prefix("stack-reuse=").map_or((name, on), |scope| ("stack-reuse=", scope == "all"));
            let disabled = flag.strip_prefix("disable-").and_then(|rest| rest.split_once('-'));
            crate::passes::for_each(|kind, pass, flags| match disabled {
                Some((other_kind, name)) if other_kind == kind && is_named(pass, name) => overrides.push((pass, false)),
                _ if flags.split(' ').any(|own| own == name) => overrides.push((pass, on)),
                _ => {}
            });
        }
        Gates { settings, overrides, steps: AtomicUsize::new(0) }
    }

    /// Whether a pass is to run now, on the function or unit of this name.
    pub fn admit<Run>(&self, pass: &Pass<Run>, subject: &str) -> bool {
        pass.gate == Gate::Required || (self.is_on(pass.name, pass.gate) && self.is_within_limit(pass.name, subject))
    }

    /// Whether the pass of this name runs on anything.
    fn is_on(&self, name: &str, gate: Gate) -> bool {
        let chosen = self.overrides.iter().find(|(other, _)| *other == name);
        chosen.map_or_else(|| self.is_open(gate), |&(_, on)| on)
    }

    fn is_open(&self, gate: Gate) -> bool {
        let options = &self.settings.optimizer;
        match gate {
            Gate::Required => true,
            Gate::OnRequest => false,
            Gate::Optimizing | Gate::IfChanged => options.level > 0,
            Gate::Level(level) => options.level >= level && !options.for_debugging,
            Gate::Speed(level) => self.is_open(Gate::Level(level)) && !options.for_size,
        }
    }

    fn is_within_limit(&self, pass: &str, subject: &str) -> bool {
        let Some(limit) = self.settings.bisect_limit else { return true };
        let step = self.steps.fetch_add(1, Ordering::Relaxed) + 1;
        if step == limit {
            eprintln!("{}: note: step {step}, the last to run, is '{pass}' on '{subject}'", crate::PROGRAM);
        }
        step <= limit
    }
}
