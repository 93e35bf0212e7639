//! Reads the `{ dg-… }` directives of a test, for one set of options.

use super::messages::{ExpectedMessage, Kind};
use super::selector::{self, Applicability};
use super::tcl;
use anyhow::{Context, Result, bail};

/// How far a test is taken.
#[derive(Clone, Copy, PartialEq, Default)]
pub enum Action {
    Preprocess,
    #[default]
    Compile,
    Assemble,
    Link,
    Run,
}

/// What a test asks for.
#[derive(Default)]
pub struct Directives {
    pub action: Action,
    /// The suite's default, until `dg-options` replaces it.
    pub options: Vec<String>,
    pub additional_options: Vec<String>,
    pub additional_sources: Vec<String>,
    pub environment: Vec<(String, String)>,
    /// Why the test does not apply.
    pub unsupported: Option<String>,
    pub expected_to_fail: bool,
    pub messages: Vec<ExpectedMessage>,
    /// Patterns of messages to overlook.
    pub pruned: Vec<String>,
    pub allows_excess_messages: bool,
    /// The pattern that the program's output must match.
    pub output: Option<String>,
    pub should_fail: bool,
    pub time_factor: Option<f64>,
    /// The `dg-final` commands.
    pub scans: Vec<Vec<String>>,
}

/// A directive's line and its words.
type Directive = (u32, Vec<String>);

impl Directives {
    /// Adds the directives in `source`. `option_set` is what `dg-skip-if` and its like look at.
    pub fn read(&mut self, source: &str, option_set: &[String]) -> Result<()> {
        let all: Vec<Directive> =
            (1..).zip(source.lines()).filter_map(|(line, text)| Some((line, find(text)?))).collect();
        for (line, words) in &all {
            let (name, arguments) = (&words[0]["dg-".len()..], &words[1..]);
            match Kind::of_directive(name) {
                Some(kind) => self.expect_message(kind, name == "bogus", *line, arguments, &all),
                None => self.apply(name, arguments, option_set),
            }
            .with_context(|| format!("dg-{name} at line {line}"))?;
        }
        Ok(())
    }

    fn apply(&mut self, name: &str, arguments: &[String], option_set: &[String]) -> Result<()> {
        let first = arguments.first().map_or("", String::as_str);
        let applies = || Applicability::of(arguments.get(1)).applies;
        let list = || first.split_whitespace().map(|word| word.replace('"', ""));
        match name {
            "do" => self.set_action(first, Applicability::of(arguments.get(1)))?,
            "options" | "additional-options" | "additional-sources" | "output" if !applies() => {}
            "options" => self.options = list().collect(),
            "additional-options" => self.additional_options.extend(list()),
            "additional-sources" => self.additional_sources.extend(list()),
            "output" => self.output.get_or_insert_default().push_str(first),
            "add-options" if first == "bind_pic_locally" => self.additional_options.push("-fPIE".into()),
            "set-compiler-env-var" => self.environment.push((first.into(), arguments[1..].concat())),
            "require-effective-target" => {
                if applies() && !selector::holds(first) {
                    self.unsupported = Some(format!("needs {first}"));
                }
            }
            "require-dll" | "require-profiling" | "require-linker-plugin" => self.unsupported = Some(name.into()),
            "skip-if" if self.condition_holds(arguments, option_set) => self.unsupported = Some(first.into()),
            "xfail-if" | "xfail-run-if" => self.expected_to_fail |= self.condition_holds(arguments, option_set),
            "shouldfail" => self.should_fail |= self.condition_holds(arguments, option_set),
            "excess-errors" => self.allows_excess_messages |= applies(),
            "prune-output" | "regexp" => self.pruned.push(first.into()),
            "timeout-factor" => self.time_factor = Some(first.parse()?),
            "final" => self.scans.push(tcl::words(first)),
            // Linux has every other facility, and needs no options for any.
            _ if name.starts_with("require-") => {}
            "skip-if" | "add-options" | "timeout" | "line" | "allow-blank-lines-in-output" | "keep-saved-temps" => {}
            // These describe GCC's own quoting of source lines and its optimisation reports.
            "begin-multiline-output" | "end-multiline-output" | "locus" | "optimized" | "missed" => {}
            _ => bail!("unknown directive"),
        }
        Ok(())
    }

    fn set_action(&mut self, action: &str, selector: Applicability) -> Result<()> {
        let action = match action {
            "preprocess" => Action::Preprocess,
            "compile" => Action::Compile,
            "assemble" => Action::Assemble,
            "link" => Action::Link,
            "run" => Action::Run,
            _ => bail!("unknown action '{action}'"),
        };
        const OTHER_TARGET: &str = "for another target";
        if selector.applies {
            self.action = action;
            self.expected_to_fail |= selector.expected_to_fail;
            self.unsupported.take_if(|reason| reason == OTHER_TARGET);
        } else {
            self.unsupported.get_or_insert(OTHER_TARGET.into());
        }
        Ok(())
    }

    /// `comment selector [options that must be present [options that must be absent]]`
    fn condition_holds(&self, arguments: &[String], option_set: &[String]) -> bool {
        let options = || option_set.iter().chain(&self.options).chain(&self.additional_options);
        let is_given = |pattern: &str| pattern == "*" || options().any(|option| tcl::glob_matches(pattern, option));
        let any_group_given = |groups: &String| {
            tcl::words(groups).iter().any(|group| !group.is_empty() && group.split_whitespace().all(is_given))
        };
        arguments.get(1).is_none_or(|selector| selector::holds(selector))
            && arguments.get(2).is_none_or(any_group_given)
            && !arguments.get(3).is_some_and(any_group_given)
    }

    /// `pattern [comment [selector [line]]]`
    fn expect_message(
        &mut self,
        kind: Kind,
        is_bogus: bool,
        here: u32,
        words: &[String],
        all: &[Directive],
    ) -> Result<()> {
        let line = match words.get(3).map_or(".", |line| line.trim()) {
            "." => here,
            relative if relative.starts_with('.') => here.saturating_add_signed(relative[1..].parse()?),
            other => {
                let named = || all.iter().find(|(_, words)| *words == ["dg-line", other]).map(|(line, _)| *line);
                other.parse().ok().or_else(named).with_context(|| format!("unknown line '{other}'"))?
            }
        };
        let Applicability { applies, expected_to_fail } = Applicability::of(words.get(2));
        let pattern = words.first().context("no pattern")?.clone();
        if applies {
            self.messages.push(ExpectedMessage { kind, line, pattern, is_bogus, is_optional: expected_to_fail });
        }
        Ok(())
    }
}

/// The words of the directive on a line.
fn find(line: &str) -> Option<Vec<String>> {
    let start = line.match_indices('{').map(|(brace, _)| brace).find(|brace| {
        let rest = &line[brace + 1..];
        rest.starts_with([' ', '\t']) && rest.trim_start().starts_with("dg-")
    })?;
    // As in DejaGnu, the directive runs to the line's last brace that follows white space.
    let end = line.rfind(" }").max(line.rfind("\t}")).filter(|&end| end > start)?;
    let words = tcl::words(&line[start + 1..end]);
    (!words.is_empty()).then_some(words)
}
