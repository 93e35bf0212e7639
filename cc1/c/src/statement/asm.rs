//! GNU C's `asm` statement. What a constraint's letters mean is for the target to say.

use crate::prelude::*;

/// The operands of an extended `asm`, in the order of their numbers.
#[derive(Default)]
struct Operands {
    outputs: Vec<AsmOperand>,
    inputs: Vec<AsmOperand>,
    clobbers: Vec<Symbol>,
    labels: Vec<Label>,
    /// The names in brackets and those of the labels, with their numbers.
    names: Vec<(Symbol, usize)>,
}

impl Parser<'_> {
    /// asm-statement: `asm` (`volatile` | `inline` | `goto`)* `(` string-literal
    ///     (`:` outputs (`:` inputs (`:` clobbers (`:` labels)?)?)?)? `)` `;`
    pub(super) fn asm_statement(&mut self) -> Parsed<()> {
        let location = self.advance();
        let [is_volatile, is_inline, is_goto] = self.asm_qualifiers();
        self.expect(TokenKind::LeftParen)?;
        let mut template = self.string_text()?;
        let mut operands = Operands::default();
        let mut section = 0;
        while let colons @ 1.. =
            usize::from(self.at(TokenKind::Colon)) + 2 * usize::from(self.at(TokenKind::ColonColon))
            && section + colons <= 3 + usize::from(is_goto)
        {
            self.advance();
            section += colons;
            let is_empty = matches!(self.token.kind, TokenKind::Colon | TokenKind::ColonColon | TokenKind::RightParen);
            if !is_empty || section == 4 {
                self.asm_section(section, &mut operands, location)?;
            }
        }
        if is_goto && section < 4 {
            return Err(self.missing(TokenKind::Colon));
        }
        self.expect(TokenKind::RightParen)?;
        if section > 0 {
            template = self.with_operand_numbers(&template, &operands.names, true, location);
        }
        let lists = &mut self.unit.lists;
        let asm = self.unit.asms.push(AsmData {
            template: self.unit.names.intern(template),
            outputs: lists.asm_operands.add(&operands.outputs),
            inputs: lists.asm_operands.add(&operands.inputs),
            clobbers: lists.symbols.add(&operands.clobbers),
            labels: lists.labels.add(&operands.labels),
            is_volatile: is_volatile || is_goto || operands.outputs.is_empty(),
            is_inline,
            is_basic: section == 0,
        });
        self.emit(StmtKind::Asm(asm), location);
        self.semicolon()
    }

    fn asm_qualifiers(&mut self) -> [bool; 3] {
        let mut found = [false; 3];
        let qualifiers = [Keyword::Qualifier(Qualifiers::VOLATILE), Keyword::Inline, Keyword::Goto];
        while let Some(position) = qualifiers.iter().position(|&keyword| self.at_keyword(keyword)) {
            let location = self.advance();
            if std::mem::replace(&mut found[position], true) {
                self.error(location, "duplicate 'asm' qualifier");
            }
        }
        found
    }

    fn asm_section(&mut self, section: usize, operands: &mut Operands, location: Location) -> Parsed<()> {
        loop {
            match section {
                1 | 2 => self.asm_operand(section == 1, operands, location)?,
                3 => operands.clobbers.push(self.string_text().map(|text| self.unit.names.intern(text))?),
                _ => {
                    let updated = operands
                        .outputs
                        .iter()
                        .filter(|output| self.unit.names.bytes(output.constraint).contains(&b'+'))
                        .count();
                    let number = operands.outputs.len() + operands.inputs.len() + updated + operands.labels.len();
                    operands.names.push((self.token.spelling, number));
                    operands.labels.push(self.jump_target(location)?);
                }
            }
            if !self.eat(TokenKind::Comma) {
                return Ok(());
            }
        }
    }

    /// asm-operand: (`[` identifier `]`)? string-literal `(` expression `)`
    fn asm_operand(&mut self, is_output: bool, operands: &mut Operands, location: Location) -> Parsed<()> {
        if self.eat(TokenKind::LeftBracket) {
            let (name, _) = self.identifier()?;
            if operands.names.iter().any(|known| known.0 == name) {
                self.error(location, format!("duplicate 'asm' operand name {}", self.quoted(name)));
            }
            operands.names.push((name, operands.outputs.len() + operands.inputs.len()));
            self.expect(TokenKind::RightBracket)?;
        }
        let constraint = self.string_text()?;
        let mut constraint = self.with_operand_numbers(&constraint, &operands.names, false, location);
        let operand = self.parenthesized(Self::expression)?;
        match constraint.iter().position(|letter| matches!(letter, b'=' | b'+')) {
            Some(position) if is_output => constraint[..=position].rotate_right(1),
            Some(_) => self.error(location, "input operand constraint contains '=' or '+'"),
            None if is_output => self.error(location, "output operand constraint lacks '='"),
            None => {}
        }
        let is_memory = |letter: &u8| b"moV<>".contains(letter);
        let needs_memory = constraint.iter().any(is_memory)
            && constraint.iter().all(|letter| is_memory(letter) || b"=+&%,?!*".contains(letter));
        let value = self.asm_value(operand, is_output, needs_memory);
        let list = if is_output { &mut operands.outputs } else { &mut operands.inputs };
        list.push(AsmOperand { constraint: self.unit.names.intern(constraint), value });
        Ok(())
    }

    fn asm_value(&mut self, mut operand: Operand, is_output: bool, needs_memory: bool) -> Expr {
        // A cast that changes no bits is seen through, as old code has such casts on outputs.
        while is_output && !operand.is_lvalue {
            let inner = match self.unit[operand.expr].kind {
                ExprKind::Convert(inner) if self.types().size(self.unit[inner].ty) == self.types().size(operand.ty) => {
                    inner
                }
                kind if kind.is_place() => operand.expr,
                _ => break,
            };
            operand = Operand {
                expr: inner,
                ty: self.unit[inner].ty,
                is_lvalue: self.unit[inner].kind.is_place(),
                ..operand
            };
        }
        let is_block_of_memory = needs_memory
            && operand.is_lvalue
            && (self.types().is_array(operand.ty) || !self.types().is_complete(operand.ty));
        if is_output && !is_block_of_memory {
            self.check_modifiable(operand, "'asm' output", operand.location);
        }
        if needs_memory && self.bit_field_of(operand).is_some() {
            self.error(operand.location, "memory operand of 'asm' is not directly addressable");
        } else if needs_memory && operand.is_lvalue {
            self.mark_addressable(operand.expr, operand.location);
        } else if !is_output {
            return self.nonvoid_value(operand).expr;
        }
        operand.expr
    }

    /// Replaces `[name]` by the operand's number: in a template where it follows `%` and perhaps a modifier.
    fn with_operand_numbers(
        &self,
        mut text: &[u8],
        names: &[(Symbol, usize)],
        is_template: bool,
        location: Location,
    ) -> Vec<u8> {
        let mut result = Vec::with_capacity(text.len());
        while !text.is_empty() {
            let (prefix, is_named) = match *text {
                [b'%', b'%', ..] => (2, false),
                [b'%', b'[', ..] if is_template => (1, true),
                [b'%', modifier, b'[', ..] if is_template && modifier.is_ascii_alphabetic() => (2, true),
                [b'[', ..] if !is_template => (0, true),
                _ => (1, false),
            };
            result.extend_from_slice(&text[..prefix]);
            text = &text[prefix..];
            if is_named {
                let end = text.iter().position(|&byte| byte == b']').unwrap_or(text.len());
                match names.iter().find(|known| self.unit.names.bytes(known.0) == &text[1..end]) {
                    Some((_, number)) => result.extend(number.to_string().bytes()),
                    None => self.error(location, format!("undefined named operand '{}'", text[1..end].escape_ascii())),
                }
                text = text.get(end + 1..).unwrap_or_default();
            }
        }
        result
    }
}
