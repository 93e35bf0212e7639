//! The `switch` statement (6.8.4.2) and its labels.

use super::Barrier;
use crate::prelude::*;
use crate::recovery::PARENTHESES;

/// A `switch` whose body is being read.
#[derive(Gty)]
pub(super) struct OpenSwitch {
    /// The promoted type of the controlling expression.
    ty: Type,
    barrier: Option<Barrier>,
    cases: Vec<Case>,
    default: Option<Label>,
}

impl Parser<'_> {
    /// `switch` `(` expression `)` secondary-block
    pub(super) fn switch_statement(&mut self) -> Parsed<()> {
        let (guard, location) = (self.position, self.advance());
        let operand = self.bracketed(PARENTHESES, Self::expression)?.unwrap_or_else(|| self.error_operand(location));
        let mut value = self.value(operand);
        if !self.types().is_integral(value.ty) && !value.is_error() {
            value = self.invalid(value.location, "switch quantity not an integer");
        }
        let (written, value) = (
            Operand { ty: if self.bit_field_of(operand).is_some() { operand.ty } else { value.ty }, ..value },
            self.promote(value),
        );
        let (outer, exit, position) = (self.context, self.new_label(None, location), self.jumps.switches.len());
        self.jumps.switches.push(OpenSwitch { ty: value.ty, barrier: outer.barrier, cases: Vec::new(), default: None });
        (self.context.break_label, self.context.switch) = (Some(exit), Some(position as u32));
        let body = self.secondary_block(guard);
        self.context = outer;
        let OpenSwitch { mut cases, default, .. } = self.jumps.switches.swap_remove(position);
        let body = body?;
        self.sort_cases(&mut cases, value.ty);
        if !value.is_error() && !self.is_function_damaged() {
            self.check_switch(written, &cases, default.is_some(), location);
            self.check_switch_start(body);
        }
        let cases = self.unit.lists.cases.add(&cases);
        self.emit(StmtKind::Switch { value: value.expr, cases, default, body }, location);
        self.place_label_if_used(exit);
        Ok(())
    }

    /// The cases of a wider type than 128 bits are limited to the values of those.
    fn shape_of_cases(&self, ty: Type) -> Option<IntegerShape> {
        let narrowed = self.types().wide_shape(ty).map(|shape| IntegerShape { bits: 128, ..shape });
        self.types().integer_shape(ty).or(narrowed)
    }

    /// 6.8.4.2p3
    fn sort_cases(&self, cases: &mut [Case], ty: Type) {
        let Some(shape) = self.shape_of_cases(ty) else { return };
        let order = |left: Bits, right: Bits| shape.order(left.signed(), right.signed());
        cases.sort_by(|left, right| order(left.low, right.low));
        let Some((&first, rest)) = cases.split_first() else { return };
        let mut furthest = first;
        for &case in rest {
            if order(case.low, furthest.high).is_le() {
                let (earlier, later) = (case.label.min(furthest.label), case.label.max(furthest.label));
                self.conflict(self.unit[later].location, "duplicate case value", self.unit[earlier].location);
            }
            if order(case.high, furthest.high).is_gt() {
                furthest = case;
            }
        }
    }

    /// `case` constant-expression (`...` constant-expression)? `:`
    pub(super) fn case_label(&mut self) -> Parsed<()> {
        let location = self.advance();
        let low = self.case_value(location)?;
        let high = if self.eat(TokenKind::Ellipsis) {
            self.pedantic(location, "range expressions in switch statements are non-standard");
            self.case_value(location)?
        } else {
            low
        };
        if self.expect(TokenKind::Colon).is_err() && !self.at(TokenKind::LeftBrace) && !self.eat(TokenKind::Semicolon) {
            return Err(SyntaxError);
        }
        let (Some((switch, label)), Some(low), Some(high)) = (self.switch_label("case", location), low, high) else {
            return Ok(());
        };
        let Some(shape) = self.shape_of_cases(self.jumps.switches[switch].ty) else { return Ok(()) };
        let (low, high) = (shape.wrap(low), shape.wrap(high));
        if shape.order(low, high).is_gt() {
            self.warning(location, "empty range specified");
        } else {
            self.jumps.switches[switch].cases.push(Case {
                low: Bits::new(low as u128),
                high: Bits::new(high as u128),
                label,
            });
        }
        Ok(())
    }

    fn case_value(&mut self, location: Location) -> Parsed<Option<i128>> {
        let mut operand = self.constant_expression()?;
        let ty = self.context.switch.map_or(operand.ty, |switch| self.jumps.switches[switch as usize].ty);
        if self.types().is_integral(operand.ty) && (self.types().is_wide(ty) || self.types().is_wide(operand.ty)) {
            operand = self.converted(operand, ty);
        }
        Ok(self.require_integer_constant(operand, location, "case label"))
    }

    /// `default` `:`
    pub(super) fn default_label(&mut self) -> Parsed<()> {
        let location = self.advance();
        self.expect(TokenKind::Colon)?;
        if let Some((switch, label)) = self.switch_label("'default'", location)
            && let Some(previous) = self.jumps.switches[switch].default.replace(label)
        {
            self.conflict(location, "multiple default labels in one switch", self.unit[previous].location);
        }
        Ok(())
    }

    /// C23 6.7.13.6p1: what comes after the `;` of `[[fallthrough]]` is a label of the switch.
    pub(crate) fn check_fallthrough(&mut self, location: Location) {
        if self.context.switch.is_none() {
            return self.error(location, "invalid use of attribute 'fallthrough'");
        }
        // After the end of a block or a branch, it takes the flow graph to say what comes next.
        let next = self.peek(1);
        let may_be_label = match (next.kind, self.keyword_of(next)) {
            (TokenKind::Identifier, None) => self.peek(2).kind == TokenKind::Colon,
            (_, Some(keyword)) => matches!(
                keyword,
                Keyword::Case | Keyword::Default | Keyword::Else | Keyword::While | Keyword::Attribute
            ),
            (kind, _) => matches!(
                kind,
                TokenKind::LeftBrace | TokenKind::RightBrace | TokenKind::Semicolon | TokenKind::LeftBracket
            ),
        };
        if !may_be_label {
            self.pedwarn(location, "attribute 'fallthrough' not preceding a case label or default label");
        }
    }

    /// Places a label for the innermost `switch`, and returns that too (6.8.1p2).
    fn switch_label(&mut self, what: &str, location: Location) -> Option<(usize, Label)> {
        let Some(switch) = self.context.switch.map(|position| position as usize) else {
            self.error(location, format!("{what} label not within a switch statement"));
            return None;
        };
        self.check_jump(self.jumps.switches[switch].barrier, self.context.barrier, "switch jumps", location);
        let label = self.new_label(None, location);
        self.place_case_label(label, location);
        Some((switch, label))
    }
}
