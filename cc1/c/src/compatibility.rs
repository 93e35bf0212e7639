//! Relations between types: compatibility and the composite type (6.2.7), promotions and the common type (6.3.1).

use smallvec::SmallVec;

use crate::prelude::*;

impl Parser<'_> {
    /// Whether two types are compatible, qualifiers included.
    pub(crate) fn are_compatible(&self, left: Type, right: Type) -> bool {
        let is_error = left == Type::ERROR || right == Type::ERROR;
        is_error || (self.types().qualifiers(left) == self.types().qualifiers(right) && self.are_similar(left, right))
    }

    /// Whether two types are compatible apart from their outermost qualifiers.
    pub(crate) fn are_similar(&self, left: Type, right: Type) -> bool {
        use TypeKind::*;
        let types = self.types();
        let (left, right) = (types.main(left), types.main(right));
        if left == right {
            return true;
        }
        match (types.kind(left), types.kind(right)) {
            (Error, _) | (_, Error) => true,
            // 6.7.2.2p4
            (Enum(id), Integer { .. } | Bool) => types.is_complete(left) && types[id].underlying == right,
            (Integer { .. } | Bool, Enum(_)) => self.are_similar(right, left),
            (Pointer(left), Pointer(right)) => deepen(|| self.are_compatible(left, right)),
            // 6.7.6.2p6
            (Array { element: left, length: left_length }, Array { element: right, length: right_length }) => {
                use ArrayLength::Constant;
                let lengths_differ = matches!((left_length, right_length), (Constant(a), Constant(b)) if a != b);
                !lengths_differ && self.are_similar(left, right)
            }
            (Vector { element: left, lanes: a }, Vector { element: right, lanes: b }) => {
                a == b && self.are_similar(left, right)
            }
            (Function(left), Function(right)) => self.are_signatures_compatible(left, right),
            (Record(left), Record(right)) if self.is_since(Standard::C23) => {
                self.unit[left].tag.is_some() && self.have_same_members(left, right)
            }
            (Enum(left), Enum(right)) if self.is_since(Standard::C23) => self.have_same_enumerators(left, right),
            _ => false,
        }
    }

    /// C23 6.2.7p1. A pair that refers to itself is taken to be compatible while that is being found out.
    fn have_same_members(&self, left: Record, right: Record) -> bool {
        let (types, [first, second]) = (self.types(), [left, right].map(|record| self.unit[record]));
        let outline = |record: RecordData| {
            (record.tag, record.is_union, record.has_reverse_order, record.fields().len(), types.size(record.ty))
        };
        if outline(first) != outline(second) || !types.is_complete(first.ty) {
            return false;
        }
        if self.compared_records.borrow().contains(&(left, right)) {
            return true;
        }
        self.compared_records.borrow_mut().push((left, right));
        let place = |field: FieldData| {
            (field.name, field.offset, field.alignment, field.bit_field.map(|bits| (bits.first_bit, bits.width)))
        };
        let are_same = first.fields().zip(second.fields()).all(|(left, right)| {
            let (left, right) = (self.unit[left], self.unit[right]);
            place(left) == place(right)
                && match (left.name, types.record(left.ty), types.record(right.ty)) {
                    (None, Some(left), Some(right)) => self.have_same_members(left, right),
                    _ => self.are_compatible(left.ty, right.ty),
                }
        });
        self.compared_records.borrow_mut().pop();
        are_same
    }

    fn have_same_enumerators(&self, left: Enum, right: Enum) -> bool {
        let outline = |id: Enum| {
            let data = self.unit[id];
            let mut values: Vec<_> =
                self.unit[data.enumerators].iter().map(|each| (each.name, each.value.get())).collect();
            values.sort_unstable();
            (data.tag, data.underlying, values)
        };
        self.unit[left].tag.is_some() && outline(left) == outline(right)
    }

    /// 6.7.6.3p15
    fn are_signatures_compatible(&self, left: Signature, right: Signature) -> bool {
        if left.convention != right.convention || !self.are_compatible(left.result, right.result) {
            return false;
        }
        let (left_parameters, right_parameters) = (&self.unit[left.parameters], &self.unit[right.parameters]);
        if left.has_prototype && right.has_prototype {
            return left.is_variadic == right.is_variadic
                && left_parameters.len() == right_parameters.len()
                && left_parameters.iter().zip(right_parameters).all(|(&left, &right)| {
                    self.are_compatible(left, right)
                        || self.is_member_type(left, right)
                        || self.is_member_type(right, left)
                });
        }
        let survives_promotion = |&ty: &Type| self.are_similar(self.promoted_argument(ty), ty);
        !left.is_variadic
            && !right.is_variadic
            && left_parameters.iter().chain(right_parameters).all(survives_promotion)
    }

    /// Whether two parameter types agree. Of their qualifiers only `_Atomic` counts.
    pub(crate) fn are_passed_alike(&self, left: Type, right: Type) -> bool {
        let differing = self.types().qualifiers(left) ^ self.types().qualifiers(right);
        !differing.contains(Qualifiers::ATOMIC) && self.are_similar(left, right)
    }

    /// Whether `union` is transparent and has a member of type `member`.
    fn is_member_type(&self, union: Type, member: Type) -> bool {
        self.types().record(union).is_some_and(|record| {
            let record = &self.unit[record];
            record.is_transparent && record.fields().any(|field| self.are_similar(self.unit[field].ty, member))
        })
    }

    /// The composite of two compatible types (6.2.7p3). It has the qualifiers of the first.
    pub(crate) fn composite(&mut self, left: Type, right: Type) -> Type {
        use TypeKind::*;
        if self.types().main(left) == self.types().main(right) {
            return left;
        }
        let composite = match (self.types().kind(left), self.types().kind(right)) {
            (Integer { .. }, Enum(_)) => right,
            (Pointer(left), Pointer(right)) => {
                let pointee = deepen(|| self.composite(left, right));
                self.unit.types.pointer_to(pointee)
            }
            (Array { element: left, length: left_length }, Array { element: right, length: right_length }) => {
                let element = deepen(|| self.composite(left, right));
                let length = match (left_length, right_length) {
                    (ArrayLength::Constant(_), _) | (_, ArrayLength::Unknown) => left_length,
                    (_, ArrayLength::Constant(_)) | (ArrayLength::Unknown | ArrayLength::Unspecified, _) => {
                        right_length
                    }
                    _ => left_length,
                };
                self.unit.types.array_of(element, length)
            }
            (Function(left), Function(right)) => {
                let function = self.composite_function(left, right);
                self.unit.types.with_convention(function, left.convention)
            }
            _ => left,
        };
        self.unit.types.with_qualifiers(composite, self.types().qualifiers(left))
    }

    fn composite_function(&mut self, left: Signature, right: Signature) -> Type {
        let result = self.composite(left.result, right.result);
        let known = if left.has_prototype { left } else { right };
        if !known.has_prototype {
            return self.unit.types.function_without_prototype(result);
        }
        let mut parameters = SmallVec::<[Type; 8]>::from_slice(&self.unit[known.parameters]);
        if left.has_prototype && right.parameters.len() == parameters.len() {
            for (position, parameter) in parameters.iter_mut().enumerate() {
                *parameter = self.composite(*parameter, self.unit[right.parameters][position]);
            }
        }
        self.unit.types.function(result, &parameters, known.is_variadic)
    }

    /// The integer promotions (6.3.1.1p2). Other types stay as they are.
    #[inline]
    pub(crate) fn promoted(&self, ty: Type) -> Type {
        match self.types().kind(ty) {
            TypeKind::Bool => Type::INT,
            TypeKind::Enum(id) => self.promoted(self.unit[id].underlying),
            TypeKind::Integer {
                rank: IntegerRank::PlainChar | IntegerRank::Char | IntegerRank::Short,
                bits,
                is_signed,
            } => {
                if is_signed || bits < self.unit.target.int.bits() {
                    Type::INT
                } else {
                    Type::UNSIGNED
                }
            }
            _ => ty,
        }
    }

    /// The default argument promotions (6.5.2.2p6).
    pub(crate) fn promoted_argument(&self, ty: Type) -> Type {
        if self.types().main(ty) == Type::FLOAT { Type::DOUBLE } else { self.promoted(ty) }
    }

    /// The result of the usual arithmetic conversions (6.3.1.8) on two arithmetic types.
    #[inline]
    pub(crate) fn common_type(&mut self, left: Type, right: Type) -> Type {
        let (left, right) = (self.promoted(left), self.promoted(right));
        if left == right { left } else { self.common_promoted_type(left, right) }
    }

    fn common_promoted_type(&mut self, left: Type, right: Type) -> Type {
        use TypeKind::*;
        let choose = |is_left| if is_left { left } else { right };
        match (self.types().kind(left), self.types().kind(right)) {
            (Complex(_), _) | (_, Complex(_)) => {
                let part = self.common_promoted_type(self.real_part_type(left), self.real_part_type(right));
                self.unit.types.of_kind(Complex(self.types().main(part)))
            }
            (Real { name: a, format: left }, Real { name: b, format: right }) => {
                choose((xgcc_tree::Real::precision(left), a) >= (xgcc_tree::Real::precision(right), b))
            }
            (
                Integer { rank: a, bits: left_bits, is_signed: p },
                Integer { rank: b, bits: right_bits, is_signed: q },
            ) => {
                let higher = choose((left_bits, a, !p) >= (right_bits, b, !q));
                if left_bits == right_bits && p != q { self.unit.types.with_sign(higher, false) } else { higher }
            }
            (kind, _) => choose(matches!(kind, Real { .. })),
        }
    }

    /// The corresponding real type (6.2.5p12).
    pub(crate) fn real_part_type(&self, ty: Type) -> Type {
        match self.types().kind(ty) {
            TypeKind::Complex(part) => part,
            _ => ty,
        }
    }

    /// Whether a value of one vector type converts to the other without a cast.
    pub(crate) fn are_vectors_interchangeable(&self, left: Type, right: Type) -> bool {
        let types = self.types();
        let (TypeKind::Vector { element: a, .. }, TypeKind::Vector { element: b, .. }) =
            (types.kind(left), types.kind(right))
        else {
            return false;
        };
        let have_same_elements = types.integer_shape(a).is_some_and(|shape| Some(shape) == types.integer_shape(b));
        let are_lax = self.unit.options.lax_vector_conversions && types.is_integral(a) == types.is_integral(b);
        types.size(left) == types.size(right) && (have_same_elements || are_lax || self.are_similar(a, b))
    }
}
