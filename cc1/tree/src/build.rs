//! Builds expressions and statements. Operations on constants are folded as they are built.

use xgcc_support::{Builtin, BuiltinFlags, Location};

use crate::*;

impl Unit {
    /// Adds a node as it is, without folding.
    #[inline]
    pub fn expr(&mut self, kind: ExprKind, ty: Type, location: Location) -> Expr {
        let is_volatile = kind.is_place() && self.types.qualifiers(ty).contains(Qualifiers::VOLATILE);
        let has_side_effects = is_volatile || self.has_side_effects(&kind);
        self.exprs.push(ExprData { kind, ty, location, has_side_effects });
        Expr::at(self.exprs.len() - 1)
    }

    #[inline]
    fn has_side_effects(&self, kind: &ExprKind) -> bool {
        use ExprKind::*;
        let of = |expr: Expr| self[expr].has_side_effects;
        let of_any = |list: List<Expr>| self[list].iter().copied().any(of);
        match *kind {
            Error | Integer(_) | WideInteger(_) | Real(_) | Decl(_) | String(_) | LabelAddress(_) | OldValue => false,
            Assign { .. } | Modify { .. } | Call { .. } | VaArg(_) | Statements { .. } => true,
            CompoundLiteral(decl) => !self[decl].has_symbol(),
            Address(place) => self.finding_has_side_effects(place),
            Deref(a) | Unary(_, a) | LogicalNot(a) | Convert(a) | Reinterpret(a) | Splat(a) => of(a),
            Member { record: a, .. } | Part { complex: a, .. } => of(a),
            Index { array: a, index: b } | PointerOffset { pointer: a, bytes: b } => of(a) || of(b),
            PointerDifference(a, b) | Binary(_, a, b) | Compare(_, a, b) => of(a) || of(b),
            LogicalAnd(a, b) | LogicalOr(a, b) | Sequence(a, b) => of(a) || of(b),
            Conditional { condition, then, otherwise } => of(condition) || of(then) || of(otherwise),
            Shuffle { first, second, mask } => of(first) || second.is_some_and(of) || of(mask),
            Compose(parts) => of_any(parts),
            Builtin { builtin, arguments } => !builtin.flags().contains(BuiltinFlags::CONST) || of_any(arguments),
        }
    }

    /// Whether finding a place, without reading it, has side effects.
    pub fn finding_has_side_effects(&self, place: Expr) -> bool {
        match self[place].kind {
            ExprKind::Decl(_) => false,
            ExprKind::Deref(pointer) => self[pointer].has_side_effects,
            ExprKind::Member { record: whole, .. } | ExprKind::Part { complex: whole, .. } => {
                self.finding_has_side_effects(whole)
            }
            ExprKind::Index { array, index } => self[index].has_side_effects || self.finding_has_side_effects(array),
            _ => self[place].has_side_effects,
        }
    }

    /// Adds a statement.
    pub fn stmt(&mut self, kind: StmtKind, location: Location) -> Stmt {
        self.stmts.push(StmtData { kind, location })
    }

    /// A new automatic variable with no name.
    pub fn temporary(&mut self, ty: Type, owner: Option<Decl>, location: Location) -> Decl {
        let kind = DeclKind::Variable(Variable { storage: Storage::Automatic, initializer: None });
        self.decls.push(DeclData { owner, flags: DeclFlags::ARTIFICIAL, ..DeclData::new(kind, None, ty, location) })
    }

    /// The place that a declaration names.
    pub fn reference(&mut self, decl: Decl, location: Location) -> Expr {
        self.expr(ExprKind::Decl(decl), self[decl].ty, location)
    }

    /// A constant of an integral or pointer type, reduced to the type's range.
    #[inline]
    pub fn integer(&mut self, value: i128, ty: Type, location: Location) -> Expr {
        let value = match self.types.integer_shape(ty) {
            Some(shape) => shape.wrap(value),
            None if self.types.is_wide(ty) => return self.big_integer(&value.into(), ty, location),
            None => value,
        };
        self.exprs.push(ExprData {
            kind: ExprKind::Integer(Bits::new(value as u128)),
            ty,
            location,
            has_side_effects: false,
        });
        Expr::at(self.exprs.len() - 1)
    }

    /// A real constant, which is in the format of `ty`.
    pub fn real(&mut self, value: Real, ty: Type, location: Location) -> Expr {
        self.expr(ExprKind::Real(Bits::new(value.bits)), ty, location)
    }

    /// The zero of a scalar or vector type.
    pub fn zero(&mut self, ty: Type, location: Location) -> Expr {
        let (element, count) = match self.types.kind(ty) {
            TypeKind::Real { .. } => return self.expr(ExprKind::Real(Bits::new(0)), ty, location),
            TypeKind::Complex(part) => (part, 2),
            TypeKind::Vector { element, lanes } => (element, lanes as usize),
            _ => return self.integer(0, ty, location),
        };
        let zero = self.zero(element, location);
        self.compose(&vec![zero; count], ty, location)
    }

    /// The size of a type as a `size_t`; zero if it has none.
    pub fn size_of(&mut self, ty: Type, location: Location) -> Expr {
        match self.types.size(ty) {
            Size::Variable(size) => self.reference(size, location),
            Size::Constant(size) => self.integer(size.into(), self.types.size_type, location),
            Size::Incomplete | Size::Unspecified => self.integer(0, self.types.size_type, location),
        }
    }

    /// A complex value or a vector.
    pub fn compose(&mut self, parts: &[Expr], ty: Type, location: Location) -> Expr {
        let parts = self.lists.exprs.add(parts);
        self.expr(ExprKind::Compose(parts), ty, location)
    }

    /// One part of a complex value.
    pub fn part(&mut self, complex: Expr, imaginary: bool, location: Location) -> Expr {
        if let (ExprKind::Compose(parts), false) = (self[complex].kind, self[complex].has_side_effects)
            && let part = self[parts][usize::from(imaginary)]
            && !self[part].kind.is_place()
        {
            return part;
        }
        let ty = self[complex].ty;
        let part = self.types.qualified(self.types.element(ty).unwrap_or(ty), self.types.qualifiers(ty));
        self.expr(ExprKind::Part { complex, imaginary }, part, location)
    }

    /// A [`ExprKind::Convert`] to `ty`, or `value` itself if it has that type already.
    #[inline]
    pub fn convert(&mut self, value: Expr, ty: Type) -> Expr {
        if self.types.main(self[value].ty) == self.types.main(ty) { value } else { self.retype(value, ty) }
    }

    /// A conversion that gives exactly `ty`, and never a place.
    pub fn retype(&mut self, value: Expr, ty: Type) -> Expr {
        self.fold_conversion(value, ty).unwrap_or_else(|| self.expr(ExprKind::Convert(value), ty, self[value].location))
    }

    /// The address of `place`, as the pointer type `ty`.
    pub fn address(&mut self, place: Expr, ty: Type, location: Location) -> Expr {
        if let ExprKind::Deref(pointer) = self[place].kind {
            return self.retype(pointer, ty);
        }
        let address = self.expr(ExprKind::Address(place), ty, location);
        match self[place].kind {
            ExprKind::Member { .. } | ExprKind::Index { .. } => self.fold_address_arithmetic(address),
            _ => address,
        }
    }

    /// `pointer` moved by a number of bytes.
    pub fn pointer_offset(&mut self, pointer: Expr, bytes: Expr, ty: Type, location: Location) -> Expr {
        match (self.integer_value(pointer), self.integer_value(bytes)) {
            (Some(pointer), Some(bytes)) => self.integer(pointer + bytes, ty, location),
            _ => self.expr(ExprKind::PointerOffset { pointer, bytes }, ty, location),
        }
    }

    /// The distance in bytes from `right` to `left`.
    pub fn pointer_difference(&mut self, left: Expr, right: Expr, location: Location) -> Expr {
        let difference = self.expr(ExprKind::PointerDifference(left, right), self.types.difference_type, location);
        self.fold_address_arithmetic(difference)
    }

    /// An arithmetic operation on one operand.
    pub fn unary(&mut self, op: UnaryOp, operand: Expr, ty: Type, location: Location) -> Expr {
        self.fold_unary(op, operand, ty, location)
            .unwrap_or_else(|| self.expr(ExprKind::Unary(op, operand), ty, location))
    }

    /// An arithmetic operation on two operands.
    pub fn binary(&mut self, op: BinaryOp, left: Expr, right: Expr, ty: Type, location: Location) -> Expr {
        self.fold_binary(op, left, right, ty, location)
            .unwrap_or_else(|| self.expr(ExprKind::Binary(op, left, right), ty, location))
    }

    /// A comparison.
    pub fn compare(&mut self, relation: Comparison, left: Expr, right: Expr, ty: Type, location: Location) -> Expr {
        match self.fold_comparison(relation, left, right) {
            Some(holds) => self.integer(holds.into(), ty, location),
            None => self.expr(ExprKind::Compare(relation, left, right), ty, location),
        }
    }

    /// The condition that a scalar is not zero.
    pub fn truth(&mut self, value: Expr) -> Expr {
        let ExprData { kind, ty, location, .. } = self[value];
        use ExprKind::*;
        if ty == Type::BOOL || matches!(kind, Compare(..) | LogicalAnd(..) | LogicalOr(..) | LogicalNot(_) | Error) {
            return value;
        }
        let zero = self.zero(self.types.main(ty), location);
        self.compare(Comparison::NotEqual, value, zero, Type::INT, location)
    }

    /// `left && right`, or `left || right`, of two conditions.
    pub fn logical(&mut self, is_and: bool, left: Expr, right: Expr, location: Location) -> Expr {
        let decisive = i128::from(!is_and);
        match (self.integer_value(left), self.integer_value(right)) {
            (Some(value), _) if value == decisive => self.integer(decisive, Type::INT, location),
            (Some(_), Some(value)) => self.integer(value, Type::INT, location),
            (None, Some(value)) if value == decisive && !self[left].has_side_effects => {
                self.integer(decisive, Type::INT, location)
            }
            _ if is_and => self.expr(ExprKind::LogicalAnd(left, right), Type::INT, location),
            _ => self.expr(ExprKind::LogicalOr(left, right), Type::INT, location),
        }
    }

    /// The opposite of a condition.
    pub fn logical_not(&mut self, condition: Expr, location: Location) -> Expr {
        let kind = match self[condition].kind {
            ExprKind::Integer(value) => return self.integer((value.get() == 0).into(), Type::INT, location),
            ExprKind::Compare(Comparison::NotEqual, left, right) => ExprKind::Compare(Comparison::Equal, left, right),
            _ => ExprKind::LogicalNot(condition),
        };
        self.expr(kind, Type::INT, location)
    }

    /// `condition ? then : otherwise`.
    pub fn conditional(&mut self, condition: Expr, then: Expr, otherwise: Expr, ty: Type, location: Location) -> Expr {
        if let Some(value) = self.integer_value(condition) {
            let (chosen, dropped) = if value != 0 { (then, otherwise) } else { (otherwise, then) };
            // An arm with side effects may hold a label that something jumps to.
            if self.types.is_scalar(ty) && (self.is_constant(chosen) || !self[dropped].has_side_effects) {
                return if self[chosen].ty == ty && !self[chosen].kind.is_place() {
                    chosen
                } else {
                    self.retype(chosen, ty)
                };
            }
        }
        self.expr(ExprKind::Conditional { condition, then, otherwise }, ty, location)
    }

    /// `first, second`.
    pub fn sequence(&mut self, first: Expr, second: Expr) -> Expr {
        let ty = self.types.unqualified(self[second].ty);
        self.expr(ExprKind::Sequence(first, second), ty, self[second].location)
    }

    /// `target = value`.
    pub fn assign(&mut self, target: Expr, value: Expr, location: Location) -> Expr {
        let ty = self.types.unqualified(self[target].ty);
        self.expr(ExprKind::Assign { target, value }, ty, location)
    }

    /// A builtin that is expanded inline.
    pub fn builtin(&mut self, builtin: Builtin, arguments: &[Expr], ty: Type, location: Location) -> Expr {
        let arguments = self.lists.exprs.add(arguments);
        self.expr(ExprKind::Builtin { builtin, arguments }, ty, location)
    }
}
