//! An expression as C sees it: a tree, with the type as it was spelled, and what kind of constant it is.

use xgcc_support::Diagnostic;

use crate::prelude::*;

#[derive(Clone, Copy)]
pub(crate) struct Operand {
    pub expr: Expr,
    /// Has the same main variant as the tree's type.
    pub ty: Type,
    pub location: Location,
    pub constancy: Constancy,
    /// An lvalue or a function designator.
    pub is_lvalue: bool,
    pub form: Form,
    pub is_parenthesized: bool,
}

/// The outermost operator of an expression as it was written, which folding and lowering hide in the tree.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Form {
    Other,
    Enumerator,
    /// Also what is like a call: a builtin with a syntax of its own, or a statement expression.
    Call,
    Cast,
    SizeOf,
    /// `!` of something that need not be 0 or 1.
    Not,
    NotOfBoolean,
    Unary,
    Arithmetic(BinaryOp),
    Relation,
    Equality,
    And,
    Or,
    Conditional,
    /// `=` only.
    Assignment,
    /// `+=`, `++` and the like.
    Modification,
    Comma,
}

/// How far the form of an expression meets 6.6, from best to worst. Folding may know its value all the same.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Constancy {
    /// An integer constant expression.
    Integer,
    /// One whose evaluation overflowed.
    Overflowed,
    /// Has only the operands of one, and is fine where it is not evaluated: `1 / 0` or `(1, 2)`.
    Unevaluable,
    /// A floating constant, which a cast turns into an integer constant expression.
    RealLiteral,
    /// `(void *) 0`
    NullPointer,
    /// Reads no object and calls nothing: it may be an arithmetic constant or an address constant.
    General,
    Variable,
}

impl Constancy {
    /// The constancy of an operation on two operands.
    #[inline]
    pub(crate) fn and(self, other: Constancy) -> Constancy {
        match self.max(other) {
            Constancy::RealLiteral | Constancy::NullPointer => Constancy::General,
            worse => worse,
        }
    }

    /// What an operand contributes when a constant condition skips it.
    pub(crate) fn when_skipped(self) -> Constancy {
        if self <= Constancy::Unevaluable { Constancy::Integer } else { self }
    }
}

impl Operand {
    #[inline]
    pub(crate) fn value(expr: Expr, ty: Type, constancy: Constancy, location: Location) -> Operand {
        Operand { expr, ty, location, constancy, is_lvalue: false, form: Form::Other, is_parenthesized: false }
    }

    #[inline]
    pub(crate) fn place(expr: Expr, ty: Type, location: Location) -> Operand {
        Operand {
            expr,
            ty,
            location,
            constancy: Constancy::General,
            is_lvalue: true,
            form: Form::Other,
            is_parenthesized: false,
        }
    }

    #[inline]
    pub(crate) fn written_as(self, form: Form) -> Operand {
        Operand { form, is_parenthesized: false, ..self }
    }

    #[inline]
    pub(crate) fn is_error(self) -> bool {
        self.ty == Type::ERROR
    }
}

impl Parser<'_> {
    #[inline]
    pub(crate) fn integer_constant(&mut self, value: i128, ty: Type, location: Location) -> Operand {
        Operand::value(self.unit.integer(value, ty, location), ty, Constancy::Integer, location)
    }

    /// The operand for a tree that the front end has put together, whose value is known only at run time.
    pub(crate) fn computed(&self, expr: Expr) -> Operand {
        Operand::value(expr, self.unit[expr].ty, Constancy::Variable, self.unit[expr].location)
    }

    /// The operand that stands for something already diagnosed.
    #[cold]
    pub(crate) fn error_operand(&mut self, location: Location) -> Operand {
        Operand::value(
            self.unit.expr(ExprKind::Error, Type::ERROR, location),
            Type::ERROR,
            Constancy::Variable,
            location,
        )
    }

    /// Reports an error, and gives the operand that stands for it.
    #[cold]
    pub(crate) fn invalid(&mut self, location: Location, message: impl Into<String>) -> Operand {
        self.report(self.underlined(Diagnostic::error(location, message)));
        self.error_operand(location)
    }

    /// The field that an lvalue designates, if that is a bit-field.
    #[inline]
    pub(crate) fn bit_field_of(&self, operand: Operand) -> Option<Field> {
        match self.unit[operand.expr].kind {
            ExprKind::Member { field, .. } if operand.is_lvalue && self.unit[field].bit_field.is_some() => Some(field),
            _ => None,
        }
    }

    /// A new variable of the current function.
    pub(crate) fn temporary(&mut self, ty: Type, location: Location) -> Decl {
        self.unit.temporary(ty, self.current_function(), location)
    }

    /// A place for a value of type `ty`.
    pub(crate) fn temporary_place(&mut self, ty: Type, location: Location) -> Operand {
        let decl = self.temporary(ty, location);
        Operand::place(self.unit.reference(decl, location), ty, location)
    }

    /// Stores a value in a temporary. Returns the assignment and the operand that reads the value back.
    pub(crate) fn save(&mut self, value: Operand) -> (Expr, Operand) {
        let temporary = self.temporary_place(value.ty, value.location).expr;
        (
            self.unit.assign(temporary, value.expr, value.location),
            Operand::value(temporary, value.ty, Constancy::Variable, value.location),
        )
    }

    /// Makes a value safe to use more than once: if it has side effects, they move to the end of `prelude`.
    pub(crate) fn stabilize(&mut self, value: Operand, prelude: &mut Option<Expr>) -> Operand {
        if !self.unit[value.expr].has_side_effects {
            return value;
        }
        let (assignment, saved) = self.save(value);
        *prelude = Some(self.after(*prelude, assignment));
        saved
    }

    /// Has a value with side effects computed before the declaration that is being read takes effect.
    pub(crate) fn evaluate_in_advance(&mut self, value: Operand) -> Operand {
        let mut prelude = None;
        let value = if self.context.in_static_initializer { value } else { self.stabilize(value, &mut prelude) };
        self.pending_sizes.extend(prelude);
        value
    }

    /// `prelude, expr`
    pub(crate) fn after(&mut self, prelude: Option<Expr>, expr: Expr) -> Expr {
        prelude.map_or(expr, |prelude| self.unit.sequence(prelude, expr))
    }

    /// An operand that first evaluates `prelude`. An lvalue stays one.
    pub(crate) fn operand_after(&mut self, prelude: Option<Expr>, operand: Operand) -> Operand {
        let Some(prelude) = prelude.filter(|_| !operand.is_error()) else { return operand };
        let expr = if operand.is_lvalue {
            let address = self.address_of(operand, operand.location);
            let pointer = self.unit.sequence(prelude, address.expr);
            self.unit.expr(ExprKind::Deref(pointer), operand.ty, operand.location)
        } else {
            self.unit.sequence(prelude, operand.expr)
        };
        Operand { expr, constancy: Constancy::Variable, ..operand }
    }

    /// A tree that evaluates an operand without reading the object it may designate.
    pub(crate) fn effects_of(&mut self, operand: Operand) -> Expr {
        match self.unit[operand.expr].kind {
            _ if !operand.is_lvalue => operand.expr,
            _ if !self.unit.finding_has_side_effects(operand.expr) => self.nothing(operand.location),
            _ => self.address_of(operand, operand.location).expr,
        }
    }

    /// `(void) 0`
    pub(crate) fn nothing(&mut self, location: Location) -> Expr {
        let zero = self.unit.integer(0, Type::INT, location);
        self.unit.convert(zero, Type::VOID)
    }
}
