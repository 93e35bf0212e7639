//! Shell completions for the options that are honoured.

use xgcc_specs::SpecSet;
use xgcc_specs::options::{self, Section};

/// Each word that can be completed, with its help.
fn words() -> Vec<(String, &'static str)> {
    let sections = options::sections().into_iter().filter(|section| section.is_honoured);
    let entries = sections.flat_map(|Section { entries, .. }| entries);
    let targets = SpecSet::targets().map(|triple| (format!("--target={triple}"), "Compile for this target."));
    entries.flat_map(|entry| entry.completions.into_iter().map(move |word| (word, entry.help))).chain(targets).collect()
}

fn word_list() -> String {
    let words: Vec<_> = words().into_iter().map(|(word, _)| word).collect();
    words.chunks(6).map(|line| line.join(" ")).collect::<Vec<_>>().join("\n")
}

fn program_names() -> String {
    SpecSet::targets().fold("xgcc".into(), |names, triple| format!("{names} {triple}-xgcc"))
}

/// Bash splits words at `=`, so the word is taken from the line, and what comes before its `=` is left out.
pub fn bash() -> String {
    format!(
        "_xgcc() {{\n\
         \x20 local line=${{COMP_LINE:0:COMP_POINT}}\n\
         \x20 local word=${{line##* }}\n\
         \x20 [[ $word == -* ]] || return\n\
         \x20 mapfile -t COMPREPLY < <(compgen -W '{}' -- \"$word\")\n\
         \x20 [[ $word != *=* ]] || COMPREPLY=(\"${{COMPREPLY[@]#*=}}\")\n\
         }}\n\
         complete -o default -F _xgcc {}\n",
        word_list(),
        program_names()
    )
}

pub fn zsh() -> String {
    let words = word_list().replace('\n', " ");
    format!(
        "#compdef {}\nif [[ $PREFIX == -* ]]; then compadd -- ${{=:-'{words}'}}; else _files; fi\n",
        program_names()
    )
}

pub fn fish() -> String {
    let line = |(word, help): (String, &str)| {
        let (kind, name) = word.strip_prefix("--").map_or(("-o", &word[1..]), |name| ("-l", name));
        format!("complete -c xgcc {kind} '{name}' -d '{}'\n", help.replace('\'', "\\'"))
    };
    words().into_iter().map(line).collect()
}
