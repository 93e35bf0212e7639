//! What the `-g` options ask for.

use xgcc_gimple::debug::Detail;
use xgcc_support::RecordedPaths;

pub struct Options {
    pub detail: Detail,
    pub has_macros: bool,
    pub has_columns: bool,
    /// Of DWARF: 4 or 5.
    pub version: u16,
    pub keeps_unused_types: bool,
    /// The options to record, each after a space.
    pub switches: String,
    pub paths: RecordedPaths,
}

impl Options {
    /// From what follows `-g` and `-f` in each such option. Gives none if there is to be no debug information.
    pub fn new(requests: &[String], flags: &[String], switches: String) -> Option<Options> {
        let level = xgcc_support::debug_level(requests);
        let last = |prefixes: [&str; 2], words: &[String]| {
            words.iter().rfind(|word| prefixes.contains(&word.as_str())).map(|word| word == prefixes[0])
        };
        let version = requests.iter().rev().find_map(|request| request.strip_prefix("dwarf-")?.parse().ok());
        let maps = flags
            .iter()
            .filter_map(|flag| flag.strip_prefix("debug-prefix-map=").or(flag.strip_prefix("file-prefix-map=")));
        (level > 0).then(|| Options {
            detail: if level == 1 { Detail::Lines } else { Detail::Variables },
            has_macros: level == 3,
            has_columns: last(["column-info", "no-column-info"], requests) != Some(false),
            version: version.unwrap_or(5).max(4),
            keeps_unused_types: last(["eliminate-unused-debug-types", "no-eliminate-unused-debug-types"], flags)
                == Some(false),
            switches: if last(["record-gcc-switches", "no-record-gcc-switches"], requests) == Some(false) {
                String::new()
            } else {
                switches
            },
            paths: RecordedPaths::new(maps),
        })
    }
}
