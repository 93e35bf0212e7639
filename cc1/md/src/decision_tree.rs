//! The recognizer's decision tree.
//!
//! Each pattern with one `set` is read in preorder as a word over tests, and the words are merged into a trie.
//! An operand is a test that passes any expression of its mode. The tree only narrows the search: predicates,
//! duplicates and conditions are checked on the few patterns at the leaves that an expression reaches.

use std::collections::VecDeque;

use xgcc_rtx::RtxCode;

use crate::definitions::{Body, Pattern};
use crate::template::{Rtx, without_clobbers};

#[derive(Default)]
struct Branch {
    test: String,
    children: Vec<Branch>,
    patterns: Vec<usize>,
}

/// The nodes of the tree, root first, with the children of each side by side.
pub fn nodes(patterns: &[Pattern]) -> Vec<String> {
    let mut root = Branch { test: "Test::Comparison".to_owned(), ..Branch::default() };
    for (number, pattern) in patterns.iter().enumerate() {
        if let Some(word) = word(pattern) {
            word.into_iter().fold(&mut root, Branch::child).patterns.push(number);
        }
    }
    let mut nodes = Vec::new();
    let mut queue = VecDeque::from([&root]);
    while let Some(Branch { test, children, patterns }) = queue.pop_front() {
        let first = nodes.len() + 1 + queue.len();
        let end = first + children.len();
        nodes.push(format!("Decision {{ test: {test}, children: {first}..{end}, patterns: &{patterns:?} }}"));
        queue.extend(children);
    }
    nodes
}

fn word(pattern: &Pattern) -> Option<Vec<String>> {
    let Body::Insn { effects, .. } = &pattern.body else { return None };
    let [set] = without_clobbers(effects)[..] else { return None };
    let test = |rtx: &Rtx| match rtx {
        Rtx::Operation(code, mode, _) => Some(format!("Test::Operation(RtxCode::{code:?}, Mode::{mode:?})")),
        Rtx::Comparison(..) | Rtx::Operator(..) => Some("Test::Comparison".to_owned()),
        Rtx::Operand(number) => Some(format!("Test::Operand(Mode::{:?})", pattern.operands[*number].mode)),
        Rtx::Integer(_) => Some("Test::Operand(Mode::Void)".to_owned()),
        Rtx::Unspec { .. } | Rtx::Register(..) => None,
    };
    set.has_code(RtxCode::Set).then(|| set.preorder().into_iter().map(test).collect())?
}

impl Branch {
    fn child(&mut self, test: String) -> &mut Branch {
        let index = self.children.iter().position(|child| child.test == test).unwrap_or_else(|| {
            self.children.push(Branch { test, ..Branch::default() });
            self.children.len() - 1
        });
        &mut self.children[index]
    }
}
