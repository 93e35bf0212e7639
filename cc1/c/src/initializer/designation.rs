//! Designators (6.7.9p6 and p7), with GNU C's ranges and older spellings.

use smallvec::SmallVec;

use super::Builder;
use super::cursor::Cursor;
use super::pieces::Pieces;
use crate::prelude::*;

/// Unless their value is zero, ranges may stand for so many elements, and bring an initializer to so many bytes of
/// numbers and so many other values.
const MOST_COPIES: u64 = 1 << 26;
const MOST_BYTES: u64 = 1 << 28;
const MOST_VALUES: u64 = 1 << 22;

/// `[first ... last]`, seen from `last`, where the cursor is left.
#[derive(Clone, Copy)]
pub(super) struct Range {
    count: u64,
    stride: u64,
}

impl Parser<'_> {
    /// designation: (`[` constant-expression (`...` constant-expression)? `]` | `.` identifier)+ `=`
    ///
    /// Moves the cursor, if a designation stands here, and returns its ranges.
    #[inline]
    pub(super) fn designation(
        &mut self,
        cursor: &mut Cursor,
        builder: Option<&mut Builder>,
    ) -> Parsed<SmallVec<[Range; 1]>> {
        let is_old_style = self.at_identifier() && self.peek(1).kind == TokenKind::Colon;
        if is_old_style || self.at(TokenKind::Dot) || self.at(TokenKind::LeftBracket) {
            self.designator_list(cursor, builder)
        } else {
            Ok(SmallVec::new())
        }
    }

    fn designator_list(
        &mut self,
        cursor: &mut Cursor,
        mut builder: Option<&mut Builder>,
    ) -> Parsed<SmallVec<[Range; 1]>> {
        let (location, is_old_style) = (self.token.location, self.at_identifier());
        let mut ranges = SmallVec::new();
        cursor.rewind();
        let mut count = 0;
        while count == 0 || (!is_old_style && matches!(self.token.kind, TokenKind::Dot | TokenKind::LeftBracket)) {
            if count > 0
                && let Some(slot) = cursor.slot(&self.unit)
            {
                cursor.enter(&self.unit, slot);
            }
            if self.at(TokenKind::LeftBracket) {
                ranges.extend(self.index_designator(cursor)?);
            } else {
                self.eat(TokenKind::Dot);
                self.member_designator(cursor, builder.as_deref_mut())?;
            }
            count += 1;
        }
        let is_lone_index = count == 1 && self.tokens[self.position - 1].kind == TokenKind::RightBracket;
        if is_old_style || (is_lone_index && !self.at(TokenKind::Equal)) {
            self.eat(TokenKind::Colon);
            self.pedantic(location, "obsolete syntax for a designated initializer");
        } else {
            self.feature_of(Standard::C99, location, "specifying the subobject to initialize");
            self.expect(TokenKind::Equal)?;
        }
        Ok(ranges)
    }

    fn member_designator(&mut self, cursor: &mut Cursor, mut builder: Option<&mut Builder>) -> Parsed<()> {
        let (name, location) = self.identifier()?;
        let (ty, mut path) = (cursor.aggregate_type(), SmallVec::new());
        match self.types().record(ty) {
            Some(record) if self.find_member(record, name, &mut path) => {}
            Some(_) => self.report(self.unknown_member(ty, name, location)),
            None if ty == Type::ERROR => {}
            None => self.error(location, "field name not in record or union initializer"),
        }
        if path.is_empty() {
            cursor.lose_track(&self.unit);
        }
        while let Some(field) = path.pop() {
            cursor.move_to(self.unit[self.unit[field].record].position_of(field) as u64);
            if let Some(builder) = &mut builder {
                builder.choose_union_member(&self.unit, cursor);
            }
            if !path.is_empty()
                && let Some(anonymous) = cursor.slot(&self.unit)
            {
                cursor.enter(&self.unit, anonymous);
            }
        }
        Ok(())
    }

    fn index_designator(&mut self, cursor: &mut Cursor) -> Parsed<Option<Range>> {
        let location = self.advance();
        let first = self.designated_index()?;
        let last = if self.eat(TokenKind::Ellipsis) {
            self.pedantic(location, "ISO C forbids specifying range of elements to initialize");
            self.designated_index()?
        } else {
            first
        };
        self.expect(TokenKind::RightBracket)?;
        match (self.types().kind(cursor.aggregate_type()), first.zip(last)) {
            (TypeKind::Error, _) | (_, None) => {}
            (TypeKind::Array { element, length }, Some((first, last))) => {
                let end = if let ArrayLength::Constant(length) = length { length } else { i64::MAX as u64 };
                if first < 0 || last.max(first) >= end.into() {
                    self.error(location, "array index in initializer exceeds array bounds");
                } else if last < first {
                    self.error(location, "empty index range in initializer");
                } else {
                    cursor.move_to(last as u64);
                    let stride = self.types().constant_size(element).unwrap_or(0);
                    return Ok((last > first).then_some(Range { count: (last - first + 1) as u64, stride }));
                }
            }
            _ => self.error(location, "array index in non-array initializer"),
        }
        cursor.lose_track(&self.unit);
        Ok(None)
    }

    fn designated_index(&mut self) -> Parsed<Option<i128>> {
        let index = self.constant_expression()?;
        Ok(self.require_integer_constant(index, index.location, "array index in initializer"))
    }

    /// Reads the initializer for the last element of the ranges, and copies it to the others. Its side effects
    /// happen once.
    pub(super) fn repeated_initializer(
        &mut self,
        builder: &mut Builder,
        cursor: &mut Cursor,
        ranges: &[Range],
    ) -> Parsed<()> {
        let location = self.token.location;
        let replaced = cursor.slot(&self.unit).filter(|slot| slot.bit_field.is_none());
        let others = std::mem::take(&mut builder.pieces);
        let result = self.element_initializer(builder, cursor);
        let mut model = std::mem::replace(&mut builder.pieces, others);
        for value in model.values_mut() {
            *value = self.evaluate_in_advance(self.computed(*value)).expr;
        }
        let total = ranges.iter().fold(1u64, |total, range| total.saturating_mul(range.count));
        let with_copies =
            |size: fn(&Pieces) -> u64| total.saturating_mul(size(&model)).saturating_add(size(&builder.pieces));
        if model.is_zero() && builder.pieces.is_empty() {
            return result;
        } else if total > MOST_COPIES
            || with_copies(Pieces::byte_count) > MOST_BYTES
            || with_copies(Pieces::value_count) > MOST_VALUES
        {
            let limit =
                format!("{MOST_COPIES} elements, {MOST_BYTES} bytes or {MOST_VALUES} values that are not numbers");
            self.error(location, format!("range of elements to initialize exceeds the limit of {limit}"));
            return result;
        }
        for copy in (0..total).rev() {
            let distance = ranges
                .iter()
                .rev()
                .fold((copy, 0u64), |(rest, sum), range| {
                    (rest / range.count, sum.saturating_add((rest % range.count).saturating_mul(range.stride)))
                })
                .1;
            if let Some(slot) = replaced {
                builder
                    .pieces
                    .clear(slot.offset.saturating_sub(distance), self.types().constant_size(slot.ty).unwrap_or(0));
            }
            builder.pieces.copy_from(&model, distance);
        }
        result
    }
}
