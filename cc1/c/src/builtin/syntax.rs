//! The builtins that look like calls but take types or leave arguments unevaluated.

use crate::prelude::*;

impl Parser<'_> {
    /// What follows the name of the builtin.
    pub(crate) fn builtin_with_syntax(&mut self, builtin: Builtin, location: Location) -> Parsed<Operand> {
        match builtin {
            Builtin::VaArg => self.parenthesized(|parser| parser.va_arg(location)),
            Builtin::Offsetof => self.parenthesized(|parser| parser.offsetof(location)),
            Builtin::TypesCompatibleP => self.parenthesized(|parser| parser.types_compatible_p(location)),
            Builtin::HasAttribute => self.parenthesized(|parser| parser.has_attribute(location)),
            Builtin::ChooseExpr => self.parenthesized(|parser| parser.choose_expr(location)),
            Builtin::Convertvector => self.parenthesized(|parser| parser.convertvector(location)),
            _ => {
                let mut arguments = self.argument_list()?;
                if builtin != Builtin::Tgmath {
                    arguments.iter_mut().for_each(|argument| *argument = self.value(*argument));
                }
                let result = match (builtin, &mut arguments[..]) {
                    (_, arguments) if arguments.iter().any(|argument| argument.is_error()) => {
                        Ok(self.error_operand(location))
                    }
                    (Builtin::Tgmath, arguments) => self.tgmath(arguments, location),
                    (Builtin::CallWithStaticChain, &mut [call, chain]) => self.call_with_static_chain(call, chain),
                    (Builtin::AssocBarrier, &mut [value]) => Ok(value),
                    (Builtin::Complex, &mut [real, imaginary]) => self.complex_from_parts(real, imaginary, location),
                    (Builtin::Shuffle, &mut [first, mask]) => self.shuffle(first, None, mask, location),
                    (Builtin::Shuffle, &mut [first, second, mask]) => self.shuffle(first, Some(second), mask, location),
                    (Builtin::Shufflevector, [first, second, indices @ ..]) => {
                        self.shufflevector(*first, *second, indices, location)
                    }
                    _ => Err("wrong number of arguments"),
                };
                Ok(result.unwrap_or_else(|complaint| {
                    self.invalid(location, format!("'__builtin_{}': {complaint}", builtin.name()))
                }))
            }
        }
    }

    fn call_with_static_chain(&mut self, call: Operand, chain: Operand) -> Result<Operand, &'static str> {
        if !matches!(self.unit[call.expr].kind, ExprKind::Call { .. }) || !self.types().is_pointer(chain.ty) {
            return Err("the arguments must be a call and a pointer");
        }
        Ok(self.inline_builtin(Builtin::CallWithStaticChain, &[call, chain], call.ty, call.location))
    }

    /// type-name `,` identifier (`.` identifier | `->` identifier | `[` expression `]`)* (7.19p3)
    fn offsetof(&mut self, location: Location) -> Parsed<Operand> {
        let name = self.type_name()?;
        self.expect(TokenKind::Comma)?;
        let pointer = self.unit.types.pointer_to(name.ty);
        let null = self.integer_constant(0, pointer, location);
        let mut place = if name.ty == Type::ERROR {
            self.error_operand(location)
        } else {
            self.indirection(null, "'offsetof'", location)
        };
        let mut constancy = Constancy::Integer;
        loop {
            let (member, member_location) = self.identifier()?;
            place = self.member(place, member, member_location);
            while self.at(TokenKind::LeftBracket) || self.at(TokenKind::Arrow) {
                let is_arrow = self.at(TokenKind::Arrow);
                self.advance();
                let index = if is_arrow {
                    self.integer_constant(0, Type::INT, location)
                } else {
                    self.expression().map(|index| self.value(index))?
                };
                if self.types().is_pointer(place.ty) {
                    place = self.invalid(location, "cannot apply 'offsetof' to a non constant address");
                }
                (place, constancy) = (self.subscript(place, index, location), constancy.and(index.constancy));
                if is_arrow {
                    let (member, member_location) = self.identifier()?;
                    place = self.member(place, member, member_location);
                } else {
                    self.expect(TokenKind::RightBracket)?;
                }
            }
            if !self.eat(TokenKind::Dot) {
                break;
            }
        }
        if place.is_error() {
            return Ok(place);
        } else if self.bit_field_of(place).is_some() {
            return Ok(self.invalid(location, "attempt to take address of bit-field structure member"));
        }
        let address = self.address_of(place, location);
        let offset = self.converted(address, self.types().size_type);
        Ok(self.operand_after(
            name.sizes,
            Operand {
                constancy: if self.unit.is_constant(offset.expr) { constancy } else { Constancy::Variable },
                ..offset
            },
        ))
    }

    /// type-name `,` type-name
    fn types_compatible_p(&mut self, location: Location) -> Parsed<Operand> {
        let first = self.type_name()?.ty;
        self.expect(TokenKind::Comma)?;
        let second = self.type_name()?.ty;
        Ok(self.integer_constant(self.are_similar(first, second).into(), Type::INT, location))
    }

    /// constant-expression `,` assignment-expression `,` assignment-expression
    fn choose_expr(&mut self, location: Location) -> Parsed<Operand> {
        let condition = self.constant_expression()?;
        let choice = self
            .require_integer_constant(condition, location, "first argument to '__builtin_choose_expr'")
            .map(|value| value != 0);
        let mut chosen = None;
        for arm in [true, false] {
            self.expect(TokenKind::Comma)?;
            let operand =
                self.with_flag(|context| &mut context.is_dead, choice != Some(arm), Self::assignment_expression)?;
            chosen = chosen.or(Some(operand).filter(|_| choice == Some(arm)));
        }
        Ok(chosen.unwrap_or_else(|| self.error_operand(location)))
    }

    /// assignment-expression `,` type-name
    fn convertvector(&mut self, location: Location) -> Parsed<Operand> {
        let value = self.assignment_expression().map(|operand| self.value(operand))?;
        self.expect(TokenKind::Comma)?;
        let ty = self.type_name().map(|name| self.unit.types.unqualified(name.ty))?;
        Ok(match (self.lanes_of(value.ty), self.lanes_of(ty)) {
            (Some(from), Some(to)) if from == to => {
                Operand::value(self.unit.convert(value.expr, ty), ty, value.constancy, location)
            }
            _ if value.is_error() || ty == Type::ERROR => self.error_operand(location),
            _ => self
                .invalid(location, "'__builtin_convertvector' needs two vector types with the same number of elements"),
        })
    }

    fn lanes_of(&self, ty: Type) -> Option<u32> {
        if let TypeKind::Vector { lanes, .. } = self.types().kind(ty) { Some(lanes) } else { None }
    }

    fn complex_from_parts(
        &mut self,
        real: Operand,
        imaginary: Operand,
        location: Location,
    ) -> Result<Operand, &'static str> {
        let part = self.types().main(real.ty);
        if !self.types().is_real(part) || part != self.types().main(imaginary.ty) {
            return Err("operands not of one real floating-point type");
        }
        self.feature_of(Standard::C99, location, "complex types");
        let ty = self.unit.types.of_kind(TypeKind::Complex(part));
        Ok(Operand::value(
            self.unit.compose(&[real.expr, imaginary.expr], ty, location),
            ty,
            real.constancy.and(imaginary.constancy),
            location,
        ))
    }

    fn shuffle(
        &mut self,
        first: Operand,
        second: Option<Operand>,
        mask: Operand,
        location: Location,
    ) -> Result<Operand, &'static str> {
        let types = self.types();
        if !types.is_vector(first.ty) || second.is_some_and(|second| types.main(second.ty) != types.main(first.ty)) {
            return Err("arguments must be vectors of the same type");
        }
        let has_integer_lanes = types.element(mask.ty).is_some_and(|lane| types.is_integral(lane));
        if !has_integer_lanes
            || self.lanes_of(mask.ty) != self.lanes_of(first.ty)
            || types.size(mask.ty) != types.size(first.ty)
        {
            return Err("last argument must be an integer vector with the shape of the others");
        }
        let kind = ExprKind::Shuffle { first: first.expr, second: second.map(|second| second.expr), mask: mask.expr };
        Ok(Operand::value(self.unit.expr(kind, first.ty, location), first.ty, Constancy::Variable, location))
    }

    fn shufflevector(
        &mut self,
        first: Operand,
        second: Operand,
        indices: &[Operand],
        location: Location,
    ) -> Result<Operand, &'static str> {
        let element = self
            .types()
            .element(first.ty)
            .filter(|&element| self.types().element(second.ty).is_some_and(|other| self.are_similar(element, other)));
        let (Some(element), Some(first_lanes), Some(second_lanes)) =
            (element, self.lanes_of(first.ty), self.lanes_of(second.ty))
        else {
            return Err("arguments must be vectors with the same element type");
        };
        if !indices.len().is_power_of_two() {
            return Err("must specify a result with a power of two number of elements");
        }
        let in_range = |index: &Operand| {
            self.unit
                .integer_value(index.expr)
                .filter(|index| (-1..i128::from(first_lanes + second_lanes)).contains(index))
        };
        let indices: Vec<i128> = indices.iter().map(in_range).collect::<Option<_>>().ok_or("invalid element index")?;
        // The tree shuffles vectors of one length, so the shorter is first stretched.
        let lanes = first_lanes.max(second_lanes);
        let [first, second] = [(first, first_lanes), (second, second_lanes)].map(|(vector, own)| {
            if own == lanes {
                vector.expr
            } else {
                self.constant_shuffle(vector.expr, None, element, (0..lanes).map(|lane| (lane % own).into()).collect())
            }
        });
        let position = |&index: &i128| {
            if index < first_lanes.into() { index.max(0) } else { index + i128::from(lanes - first_lanes) }
        };
        let shuffled = self.constant_shuffle(first, Some(second), element, indices.iter().map(position).collect());
        Ok(Operand { location, ..self.computed(shuffled) })
    }

    fn constant_shuffle(&mut self, first: Expr, second: Option<Expr>, element: Type, indices: Vec<i128>) -> Expr {
        let location = self.unit[first].location;
        let ty = self.unit.types.of_kind(TypeKind::Vector { element, lanes: indices.len() as u32 });
        let mask_type = self.mask_type(ty).unwrap_or(Type::ERROR);
        let lane_type = self.types().element(mask_type).unwrap_or(Type::ERROR);
        let lanes: Vec<Expr> = indices.into_iter().map(|index| self.unit.integer(index, lane_type, location)).collect();
        let mask = self.unit.compose(&lanes, mask_type, location);
        self.unit.expr(ExprKind::Shuffle { first, second, mask }, ty, location)
    }
}
