//! The compiler's way in: reads a token file, or text that has already been preprocessed.

use std::path::{Path, PathBuf};

use xgcc_support::{Diagnostic, Diagnostics, LanguageOptions, Location, SourceMap, TargetFacts};

use crate::output::token_file::SIGNATURE;
use crate::session::describe;
use crate::{Input, Options, TranslationUnit, preprocess};

/// Loads the token file or preprocessed text at `path`, where `-` is standard input. Reports why if it cannot.
pub fn load(path: &Path, language: &LanguageOptions, diagnostics: &mut Diagnostics) -> Option<TranslationUnit> {
    let problem = match Input::read(path) {
        Ok(input) if !input.text.starts_with(SIGNATURE) => return Some(lex(input, language, diagnostics)),
        Ok(input) => match TranslationUnit::from_token_file(&input.text) {
            Some(mut unit) => {
                unit.messages.drain(..).for_each(|message| diagnostics.accept(&unit.sources, message));
                return Some(unit);
            }
            None => "damaged token file".to_owned(),
        },
        Err(error) => describe(&error),
    };
    diagnostics.emit(&SourceMap::new(), Diagnostic::fatal(Location::UNKNOWN, format!("{}: {problem}", path.display())));
    None
}

/// Like [`load`], for preprocessed text in memory.
pub fn load_text(
    name: impl Into<PathBuf>,
    text: Vec<u8>,
    language: &LanguageOptions,
    diagnostics: &mut Diagnostics,
) -> Option<TranslationUnit> {
    Some(lex(Input::from_text(name, text), language, diagnostics))
}

fn lex(input: Input, language: &LanguageOptions, diagnostics: &mut Diagnostics) -> TranslationUnit {
    let options = Options {
        already_preprocessed: true,
        keeps_macro_events: true,
        ..Options::new(language.clone(), TargetFacts::host())
    };
    preprocess(input, &options, diagnostics).unit
}
