//! Statements, labels and cleanup regions.
//!
//! `break`, `continue` and `case` are plain labels and jumps here, so that one mechanism leaves scopes.

use xgcc_gty::Gty;
use xgcc_support::{Location, Symbol};

use crate::arena::{List, define_index};
use crate::{Bits, Decl, Expr};

define_index! {
    /// A statement.
    Stmt
}

define_index! {
    /// A point in a function that can be jumped to.
    Label
}

define_index! {
    /// A region of a function with something to do on every way out of it.
    Cleanup
}

define_index! {
    /// An `asm` statement.
    Asm
}

/// One statement.
#[derive(Clone, Copy, Debug, Gty)]
pub struct StmtData {
    pub kind: StmtKind,
    pub location: Location,
}

/// What a statement does. A *condition* is an integral expression whose value is 0 or 1.
#[derive(Clone, Copy, Debug, Gty)]
pub enum StmtKind {
    /// Statements in order. `locals` are the variables, functions and typedefs whose scope this is; the
    /// automatic ones die at its end. Temporaries are in no block's list and last as long as the function.
    Block {
        statements: List<Stmt>,
        locals: List<Decl>,
    },
    /// Evaluates an expression for its effects.
    Evaluate(Expr),
    /// Control reaches the definition of an automatic variable: allocates it if its size is variable, and runs
    /// its initializer. A jump may pass by this, so it is not what creates a variable of constant size.
    Define(Decl),
    /// Opens a region that lasts to the end of the block of which this is a direct child.
    EnterCleanup(Cleanup),
    If {
        condition: Expr,
        then: Stmt,
        otherwise: Option<Stmt>,
    },
    /// Repeats `body` and then `step` while the condition holds; `tests_first` is false for `do`.
    Loop {
        condition: Option<Expr>,
        body: Stmt,
        step: Option<Expr>,
        tests_first: bool,
    },
    /// Jumps to the label of the matching case, else to `default`, else past the body, which holds those labels.
    /// The cases are disjoint and ascend in the order of the value's type.
    Switch {
        value: Expr,
        cases: List<Case>,
        default: Option<Label>,
        body: Stmt,
    },
    Label(Label),
    /// Runs the cleanups of the regions that it leaves. The label of a non-local goto is in an enclosing function.
    Goto(Label),
    /// `goto *pointer`, which runs no cleanups.
    ComputedGoto(Expr),
    /// The value has the function's result type, and is computed before cleanups run. It may be missing in any
    /// function, and control may also run off the end of any function.
    Return(Option<Expr>),
    Asm(Asm),
}

/// The values from `low` to `high`, inclusive, as constants of the switch's type.
#[derive(Clone, Copy, Debug, Gty)]
pub struct Case {
    pub low: Bits,
    pub high: Bits,
    pub label: Label,
}

/// What is known of a label.
#[derive(Clone, Copy, Debug, Gty)]
pub struct LabelData {
    /// Labels that the front end made have none.
    pub name: Option<Symbol>,
    pub location: Location,
    /// The function that it is in.
    pub function: Decl,
    /// The innermost cleanup region that it is in.
    pub cleanup: Option<Cleanup>,
    /// `&&label` occurs, perhaps only in the initializer of a static variable.
    pub is_address_taken: bool,
    /// A nested function jumps to it.
    pub is_nonlocal_target: bool,
}

/// A cleanup region.
#[derive(Clone, Copy, Debug, Gty)]
pub struct CleanupData {
    pub action: CleanupAction,
    /// The region around this one, in the same function.
    pub parent: Option<Cleanup>,
}

/// What happens when control leaves a cleanup region.
#[derive(Clone, Copy, Debug, Gty)]
pub enum CleanupAction {
    /// Evaluates a call. Under `-fexceptions` unwinding does so too.
    Call(Expr),
    /// Gives back the stack allocated since the region was entered. No jump enters such a region.
    RestoreStack,
}

/// An `asm` statement. Operands are numbered through outputs, inputs and labels, in that order.
#[derive(Clone, Copy, Debug, Gty)]
pub struct AsmData {
    /// `%[name]` has been replaced by the operand's number.
    pub template: Symbol,
    /// Places. Their constraints begin with `=` or `+`.
    pub outputs: List<AsmOperand>,
    /// Values; or places, which are not read if the constraint allows only memory.
    pub inputs: List<AsmOperand>,
    pub clobbers: List<Symbol>,
    /// The targets of `asm goto`. As in GCC, their numbers count each `+` output a second time.
    pub labels: List<Label>,
    /// Also set for `asm goto` and where there are no outputs.
    pub is_volatile: bool,
    pub is_inline: bool,
    /// Written without colons: `%` is an ordinary character in the template.
    pub is_basic: bool,
}

/// An operand of `asm`.
#[derive(Clone, Copy, Debug, Gty)]
pub struct AsmOperand {
    /// `[name]` has been replaced by the operand's number.
    pub constraint: Symbol,
    pub value: Expr,
}
