//! The defences against the corruption of the stack and of control flow.

mod branch_targets;
mod probes;
mod stack_protector;

pub use branch_targets::mark_branch_targets;
pub use stack_protector::protect_stack;

/// Which defences the command line asks for.
#[derive(Clone, Copy, Debug, Default)]
pub struct Hardening {
    pub stack_protector: StackProtector,
    /// The stack grows by no more than a page without being touched.
    pub probes_stack: bool,
    /// Indirect jumps and calls may only land on a mark: IBT or BTI.
    pub marks_branch_targets: bool,
    /// Return addresses are checked: against a shadow stack, or by their signature.
    pub protects_returns: bool,
    /// Even in functions that never store theirs.
    pub protects_leaf_returns: bool,
}

/// Which functions get a guard word between their buffers and their return address.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum StackProtector {
    #[default]
    None,
    /// Those with the attribute `stack_protect`, as at each later level.
    Explicit,
    LargeBuffers,
    AnyBuffers,
    All,
}

impl Hardening {
    /// Applies `-fNAME` or `-fno-NAME`, if it is one of these.
    pub fn apply_flag(&mut self, name: &str, on: bool) {
        match name {
            _ if name.starts_with("stack-protector") && !on => self.stack_protector = StackProtector::None,
            "stack-protector-explicit" => self.stack_protector = StackProtector::Explicit,
            "stack-protector" => self.stack_protector = StackProtector::LargeBuffers,
            "stack-protector-strong" => self.stack_protector = StackProtector::AnyBuffers,
            "stack-protector-all" => self.stack_protector = StackProtector::All,
            "stack-clash-protection" => self.probes_stack = on,
            "stack-check" | "stack-check=generic" | "stack-check=specific" => self.probes_stack |= on,
            _ if let Some(kind) = name.strip_prefix("cf-protection") => {
                self.marks_branch_targets = on && matches!(kind, "" | "=full" | "=branch");
                self.protects_returns = on && matches!(kind, "" | "=full" | "=return");
            }
            _ => {}
        }
    }

    /// Applies the argument of `-mbranch-protection=`.
    pub fn apply_branch_protection(&mut self, list: &str) {
        let has = |item| list.split('+').any(|other| other == item);
        self.marks_branch_targets = has("standard") || has("bti");
        self.protects_returns = has("standard") || has("pac-ret");
        self.protects_leaf_returns = has("leaf");
    }
}
