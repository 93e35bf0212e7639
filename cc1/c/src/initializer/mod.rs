//! Initialization (6.7.9), brought into the tree's normal form: disjoint pieces in ascending order.

mod cursor;
mod designation;
mod pieces;
mod style;

use rustc_hash::FxHashMap;

use self::cursor::{Cursor, Slot};
use self::pieces::Pieces;
use self::style::Style;
use crate::declaration::Traits;
use crate::expression::Purpose;
use crate::prelude::*;

/// An automatic array up to this many bytes keeps its constants as separate values, for the optimiser to see.
const SMALL_ARRAY: u64 = 64;

/// The most bytes of a static object that an initializer may span.
const IMAGE_LIMIT: u128 = 1 << 30;

/// The initializer of one object, while it is being read.
struct Builder {
    pieces: Pieces,
    /// Every value must be a constant.
    is_constant: bool,
    is_static: bool,
    is_constexpr: bool,
    is_large: bool,
    /// The unions, by offset, in which a designator has chosen a member.
    chosen_members: FxHashMap<(u64, Record), Field>,
    style: Style,
}

impl Parser<'_> {
    /// initializer: assignment-expression | braced-initializer
    ///
    /// Gives it to `decl`, and completes an array of unknown length.
    pub(crate) fn initialize(&mut self, decl: Decl) -> Parsed<()> {
        let mut builder = self.builder_for(decl);
        let ty = self.initializable_type(decl);
        let slot = Slot::whole(ty);
        let location = self.token.location;
        let (whole, length) = self.in_initializer(builder.is_constant, |parser| {
            if !parser.at(TokenKind::LeftBrace) {
                let operand = parser.initializer_expression()?;
                Ok(parser.unbraced_initializer(&mut builder, slot, operand))
            } else if parser.types().is_aggregate(ty) {
                Ok((None, parser.braced_aggregate(&mut builder, slot)?))
            } else {
                Ok((Some(parser.braced_value(&builder, slot)?), 0))
            }
        })?;
        if builder.style.omits_braces {
            self.warn(Warning::MissingBraces, location, "missing braces around initializer");
        }
        if builder.is_static && builder.pieces.extent() > IMAGE_LIMIT {
            self.error(location, "an initializer for more than the first GiB of an object is not supported");
        } else if ty != Type::ERROR {
            let initializer =
                whole.map_or_else(|| Initializer::Pieces(builder.pieces.finish(&mut self.unit)), Initializer::Whole);
            self.variable_mut(decl).initializer = Some(initializer);
            self.complete_array(decl, length, location);
        }
        Ok(())
    }

    /// Initialises `decl` with a value that has been read already.
    pub(crate) fn initialize_with(&mut self, decl: Decl, operand: Operand) {
        let (builder, ty) = (self.builder_for(decl), self.initializable_type(decl));
        if ty != Type::ERROR {
            let value = self.wanting_constant(builder.is_constant, |parser| {
                parser.initial_value_for(&builder, Slot::whole(ty), operand)
            });
            self.variable_mut(decl).initializer = Some(Initializer::Whole(value));
        }
    }

    /// Runs a rule within an initializer, which must be constant or need not.
    pub(crate) fn in_initializer<T>(&mut self, is_constant: bool, rule: impl FnOnce(&mut Self) -> T) -> T {
        self.wanting_constant(is_constant, |parser| {
            parser.with_flag(|context| &mut context.in_static_initializer, is_constant, rule)
        })
    }

    fn builder_for(&self, decl: Decl) -> Builder {
        let (is_static, is_constexpr) = (self.unit[decl].has_symbol(), self.has_trait(decl, Traits::CONSTEXPR));
        Builder {
            pieces: Pieces::default(),
            is_constant: is_static || is_constexpr,
            is_static,
            is_constexpr,
            is_large: self.types().constant_size(self.unit[decl].ty).is_some_and(|size| size > SMALL_ARRAY),
            chosen_members: FxHashMap::default(),
            style: Style::default(),
        }
    }

    /// 6.7.9p3
    fn initializable_type(&self, decl: Decl) -> Type {
        let DeclData { kind, ty, location, .. } = self.unit[decl];
        let is_empty = self.at(TokenKind::LeftBrace) && self.peek(1).kind == TokenKind::RightBrace;
        match kind {
            DeclKind::Typedef(_) => self.error(location, format!("typedef {} is initialized", self.quoted_decl(decl))),
            DeclKind::Function(_) => {
                self.error(location, format!("function {} is initialized like a variable", self.quoted_decl(decl)))
            }
            _ if matches!(self.types().size(ty), Size::Variable(_)) && !is_empty => {
                self.error(location, "variable-sized object may not be initialized");
            }
            DeclKind::Variable(_) => return ty,
        }
        Type::ERROR
    }

    /// 6.7.9p22
    fn complete_array(&mut self, decl: Decl, length: u64, location: Location) {
        let TypeKind::Array { element, length: ArrayLength::Unknown } = self.types().kind(self.unit[decl].ty) else {
            return;
        };
        let size = self.types().constant_size(element).map(|size| i128::from(size) * i128::from(length));
        self.unit[decl].ty = match size {
            Some(size) if self.fits(size, true, self.types().difference_type) => {
                self.unit.types.array_of(element, ArrayLength::Constant(length))
            }
            Some(_) => self.invalid(location, format!("size of array {} is too large", self.quoted_decl(decl))).ty,
            None => self.invalid(location, "variable-sized object may not be initialized").ty,
        };
        if length == 0 && self.is_since(Standard::C23) {
            self.pedantic(location, "array of unknown size with an empty initializer");
        }
    }

    fn initializer_expression(&mut self) -> Parsed<Operand> {
        let (start, is_parenthesized) = (self.token.location, self.at(TokenKind::LeftParen));
        let operand = self.assignment_expression()?;
        if matches!(self.unit[operand.expr].kind, ExprKind::String(_)) {
            self.recent.is_string_parenthesized = is_parenthesized;
        }
        Ok(Operand { location: start, ..operand })
    }

    /// The whole object's initializer, without braces. Returns its value unless that went into pieces, and the
    /// number of elements that it gives an array.
    fn unbraced_initializer(&mut self, builder: &mut Builder, slot: Slot, operand: Operand) -> (Option<Expr>, u64) {
        let TypeKind::Array { .. } = self.types().kind(slot.ty) else {
            return (Some(self.initial_value_for(builder, slot, operand)), 0);
        };
        match (self.unit[operand.expr].kind, self.types().kind(operand.ty)) {
            _ if self.is_string_for(slot.ty, operand) => (None, self.store_string(builder, slot, operand)),
            (ExprKind::CompoundLiteral(_), TypeKind::Array { length: ArrayLength::Constant(length), .. })
                if builder.is_static && self.are_similar(slot.ty, operand.ty) =>
            {
                self.check_constant(builder, slot, Operand { constancy: Constancy::Variable, ..operand });
                (Some(operand.expr), length)
            }
            (_, TypeKind::Error) => (None, 1),
            _ => (Some(self.invalid(operand.location, "invalid initializer").expr), 1),
        }
    }

    /// `{` (element (`,` element)* `,`?)? `}`
    fn initializer_list(&mut self, mut element: impl FnMut(&mut Self) -> Parsed<()>) -> Parsed<()> {
        let location = self.advance();
        if self.at(TokenKind::RightBrace) {
            self.feature_of(Standard::C23, location, "empty initializer braces");
        }
        while !self.at(TokenKind::RightBrace) {
            self.nested(&mut element)?;
            if !self.eat(TokenKind::Comma) {
                break;
            }
        }
        self.expect(TokenKind::RightBrace).map(drop)
    }

    /// braced-initializer, for a scalar (6.7.9p11) or a vector
    fn braced_value(&mut self, builder: &Builder, slot: Slot) -> Parsed<Expr> {
        let location = self.token.location;
        let (part, count) = match self.types().kind(slot.ty) {
            TypeKind::Vector { element, lanes } => (Slot { ty: element, ..slot }, lanes as usize),
            _ => (slot, 1),
        };
        if count == 1 && slot.depth > 0 && slot.ty != Type::ERROR && self.peek(1).kind != TokenKind::LeftBrace {
            self.warning(location, "braces around scalar initializer");
        } else if self.peek(1).kind == TokenKind::RightBrace
            && self.types().is_scalar(slot.ty)
            && !self.is_since(Standard::C23)
        {
            self.error(location, "empty scalar initializer");
        }
        let (mut values, mut whole) = (Vec::new(), None);
        self.initializer_list(|parser| {
            let start = parser.token.location;
            let is_excess = values.len() >= count || whole.is_some();
            parser.designation(&mut Cursor::new(parser.types(), Slot { ty: part.ty, ..slot }), None)?;
            let part = Slot { depth: slot.depth + 1, ty: if is_excess { Type::ERROR } else { part.ty }, ..part };
            if parser.at(TokenKind::LeftBrace) {
                values.push(parser.braced_value(builder, part)?);
            } else {
                let operand = parser.initializer_expression()?;
                if values.is_empty() && parser.types().is_vector(operand.ty) && !is_excess {
                    whole = Some(parser.initial_value_for(builder, slot, operand));
                } else {
                    values.push(parser.initial_value_for(builder, part, operand));
                }
            }
            if is_excess && slot.ty != Type::ERROR {
                parser.pedwarn(
                    start,
                    format!("excess elements in {} initializer", if count == 1 { "scalar" } else { "vector" }),
                );
            }
            Ok(())
        })?;
        let [part_type, ty] = [part.ty, slot.ty].map(|ty| self.unit.types.unqualified(ty));
        values.resize_with(count, || self.unit.zero(part_type, location));
        Ok(whole.unwrap_or_else(|| {
            if self.types().is_vector(ty) { self.unit.compose(&values, ty, location) } else { values[0] }
        }))
    }

    /// braced-initializer, for a structure, a union or an array. Returns how many elements an array was given.
    fn braced_aggregate(&mut self, builder: &mut Builder, slot: Slot) -> Parsed<u64> {
        let mut cursor = Cursor::new(self.types(), slot);
        let outer = self.enter_braces(&mut builder.style);
        self.initializer_list(|parser| {
            let start = parser.position;
            let ranges = parser.designation(&mut cursor, Some(builder))?;
            parser.note_designation(&mut builder.style, slot.ty, parser.position > start);
            if ranges.is_empty() {
                parser.element_initializer(builder, &mut cursor)
            } else {
                parser.repeated_initializer(builder, &mut cursor, &ranges)
            }
        })?;
        self.leave_braces(&mut builder.style, outer, &mut cursor);
        Ok(cursor.length)
    }

    /// Reads the initializer of the next subobject.
    fn element_initializer(&mut self, builder: &mut Builder, cursor: &mut Cursor) -> Parsed<()> {
        let location = self.token.location;
        cursor.leave_exhausted(&self.unit);
        if self.at(TokenKind::LeftBrace) {
            let slot = self.current_slot(builder, cursor, location);
            if self.types().is_aggregate(slot.ty) {
                if self.peek(1).kind != TokenKind::RightBrace {
                    self.check_flexible_array(builder, slot, location);
                }
                builder.pieces.clear(slot.offset, self.types().constant_size(slot.ty).unwrap_or(0));
                self.braced_aggregate(builder, slot)?;
            } else {
                let value = self.braced_value(builder, slot)?;
                self.store(builder, slot, value);
            }
        } else {
            let made_before = (self.unit.exprs.len(), self.unit.decls.len(), self.unit.stmts.len());
            let operand = self.initializer_expression()?;
            let is_encoded = self.unbraced_element(builder, cursor, operand);
            // The nodes of a number that is now bytes are garbage. Dropping them keeps large tables small.
            if is_encoded && (self.unit.decls.len(), self.unit.stmts.len()) == (made_before.1, made_before.2) {
                self.unit.exprs.truncate(made_before.0);
            }
        }
        let has_effects = |piece: Piece| piece.value.expr().is_some_and(|value| self.unit[value].has_side_effects);
        if builder.pieces.overridden.drain(..).any(has_effects) {
            self.warn(Warning::OverrideInitSideEffects, location, "initialized field with side-effects overwritten");
        }
        cursor.advance(&self.unit);
        Ok(())
    }

    /// 6.7.9p20: descends to the first subobject that the value suits. Returns whether that went in as bytes.
    fn unbraced_element(&mut self, builder: &mut Builder, cursor: &mut Cursor, operand: Operand) -> bool {
        if let Some(array) = cursor.untouched_whole().filter(|slot| self.is_string_for(slot.ty, operand)) {
            let length = self.store_string(builder, array, operand);
            cursor.fill(length);
            return false;
        }
        loop {
            let slot = self.current_slot(builder, cursor, operand.location);
            let takes_whole = match self.types().kind(slot.ty) {
                TypeKind::Array { .. } => {
                    self.check_flexible_array(builder, slot, operand.location);
                    if self.is_string_for(slot.ty, operand) {
                        self.store_string(builder, slot, operand);
                        return false;
                    }
                    false
                }
                TypeKind::Record(_) => !operand.is_error() && self.are_similar(slot.ty, operand.ty),
                TypeKind::Vector { .. } => self.types().is_vector(operand.ty),
                _ => true,
            };
            if takes_whole {
                let value = self.initial_value_for(builder, slot, operand);
                return self.store(builder, slot, value);
            }
            builder.style.note_omitted_braces();
            cursor.enter(&self.unit, slot);
        }
    }

    /// The subobject at the cursor. Past the end there is one of the error type, which swallows its initializer.
    fn current_slot(&self, builder: &mut Builder, cursor: &mut Cursor, location: Location) -> Slot {
        if !builder.chosen_members.is_empty() {
            builder.choose_union_member(&self.unit, cursor);
        }
        cursor.slot(&self.unit).unwrap_or_else(|| {
            // 6.7.9p2
            if let Some(kind) = cursor.kind_name(&self.unit) {
                self.pedwarn(location, format!("excess elements in {kind} initializer"));
            }
            Slot::whole(Type::ERROR)
        })
    }

    /// GNU C lets a static structure have values for its flexible array, and grows to hold them.
    fn check_flexible_array(&self, builder: &Builder, slot: Slot, location: Location) {
        match slot.depth {
            _ if self.types().is_complete(slot.ty) => {}
            _ if !builder.is_static => self.error(location, "non-static initialization of a flexible array member"),
            2.. if slot.is_within_array || self.at(TokenKind::LeftBrace) => {
                self.error(location, "initialization of flexible array member in a nested context");
            }
            _ => self.pedantic(location, "initialization of a flexible array member"),
        }
    }

    /// Converts a value for a subobject and checks it.
    fn initial_value_for(&mut self, builder: &Builder, slot: Slot, operand: Operand) -> Expr {
        let operand = self.value(operand);
        let value = self.convert_as_if_by_assignment(operand, slot.ty, Purpose::Initialization, operand.location);
        if builder.is_constexpr && !value.is_error() {
            self.check_constexpr_value(operand, value);
        }
        if (builder.is_constant || self.watch.features) && !value.is_error() {
            self.check_constant(builder, slot, value);
        }
        value.expr
    }

    /// 6.7.9p4
    fn check_constant(&self, builder: &Builder, slot: Slot, value: Operand) {
        let has_address = !self.unit.is_constant(value.expr);
        let is_constant = self.unit.is_static_initializer(value.expr)
            && !(has_address && (slot.bit_field.is_some() || slot.is_reversed));
        match value.constancy {
            _ if builder.is_constant && !is_constant => {
                self.error(value.location, "initializer element is not constant")
            }
            Constancy::Overflowed if builder.is_constant || (slot.depth > 0 && !self.is_since(Standard::C99)) => {
                self.pedantic_under(Warning::Overflow, value.location, "overflow in constant expression");
            }
            Constancy::Unevaluable | Constancy::Variable if builder.is_constant => {
                self.pedantic(value.location, "initializer element is not a constant expression");
            }
            constancy
                if !builder.is_constant && slot.depth > 0 && (!is_constant || constancy == Constancy::Variable) =>
            {
                self.feature_of(Standard::C99, value.location, "non-constant initializers for aggregates");
            }
            _ => {}
        }
    }

    /// C23 6.7.2p6: the conversion may not change the value, and a pointer must be null.
    fn check_constexpr_value(&mut self, original: Operand, value: Operand) {
        let types = self.types();
        let is_exact = match self.unit.integer_value(original.expr) {
            _ if types.is_pointer(value.ty) => self.unit.integer_value(value.expr) == Some(0),
            Some(number) if types.is_integral(value.ty) => {
                original.constancy == Constancy::Integer && self.fits(number, types.is_signed(original.ty), value.ty)
            }
            _ if types.is_integral(value.ty) => false,
            _ if types.is_real(value.ty) && self.unit.is_constant(original.expr) => {
                let back = self.convert(value, original.ty);
                self.unit[back].kind == self.unit[original.expr].kind
            }
            _ => true,
        };
        if !is_exact {
            self.error(
                value.location,
                "'constexpr' initializer is not a constant that the object's type represents exactly",
            );
        }
    }

    /// Returns whether the value was stored as bytes.
    fn store(&mut self, builder: &mut Builder, slot: Slot, value: Expr) -> bool {
        if slot.ty == Type::ERROR || self.unit[value].ty == Type::ERROR {
            return false;
        }
        self.note_value(&mut builder.style, slot, value);
        let prefers_bytes =
            builder.is_static || (slot.is_within_array && (builder.is_large || slot.offset >= SMALL_ARRAY));
        builder.pieces.store(&self.unit, slot, value, prefers_bytes)
    }

    /// Whether a string literal is meant for the whole of an array (6.7.9p14 and p15).
    fn is_string_for(&self, ty: Type, operand: Operand) -> bool {
        matches!(self.unit[operand.expr].kind, ExprKind::String(_))
            && matches!(self.types().kind(ty), TypeKind::Array { element, .. } if self.types().is_integral(element))
    }

    /// Returns the number of characters with the terminator.
    fn store_string(&mut self, builder: &mut Builder, slot: Slot, string: Operand) -> u64 {
        let types = self.types();
        let (ExprKind::String(literal), Some(element), Some(character)) =
            (self.unit[string.expr].kind, types.element(slot.ty), types.element(string.ty))
        else {
            unreachable!("a string initialises an array");
        };
        let StringData { bytes, character_size } = self.unit[literal];
        let (size, width) = (bytes.len() as u64, u64::from(character_size));
        let is_narrow = matches!(types.main(element), Type::CHAR | Type::SIGNED_CHAR | Type::UNSIGNED_CHAR);
        if !(if width == 1 { is_narrow } else { self.are_similar(element, character) })
            || types.qualifiers(element).contains(Qualifiers::ATOMIC)
        {
            let (array, string_type) = (self.quoted_type(element), self.quoted_type(character));
            self.error(
                string.location,
                format!("cannot initialize array of {array} from a string literal with type array of {string_type}"),
            );
            return 1;
        }
        if self.recent.is_string_parenthesized {
            self.pedantic(string.location, "array initialized from parenthesized string constant");
        }
        let room = types.constant_size(slot.ty).unwrap_or(size);
        if size - width > room {
            self.pedwarn(
                string.location,
                format!("initializer-string for array of {} is too long", self.quoted_type(element)),
            );
        }
        builder.pieces.clear(slot.offset, room);
        let mut contents = self.unit[bytes][..size.min(room) as usize].to_vec();
        if slot.is_reversed {
            contents.chunks_mut(width as usize).for_each(<[u8]>::reverse);
        }
        builder.pieces.store_bytes(slot.offset, &contents);
        size / width
    }
}

impl Builder {
    /// Initialising one member of a union discards what was given for another (6.7.9p19).
    fn choose_union_member(&mut self, unit: &Unit, cursor: &Cursor) {
        let Some((offset, union, field)) = cursor.union_member(unit) else { return };
        let previous = self.chosen_members.insert((offset, union), field).or(unit[union].fields().next());
        if previous != Some(field) {
            self.pieces.clear(offset, unit.types.constant_size(unit[union].ty).unwrap_or(0));
        }
    }
}
