//! `__builtin_tgmath (functions..., arguments...)`, which picks the function for a macro of `<tgmath.h>` (7.25).

use crate::prelude::*;

impl Parser<'_> {
    pub(super) fn tgmath(&mut self, operands: &mut [Operand], location: Location) -> Result<Operand, &'static str> {
        let prototype = |parser: &Self, function: &Operand| {
            let types = parser.types();
            types
                .signature(types.pointee(function.ty).unwrap_or(function.ty))
                .filter(|signature| signature.has_prototype && !signature.is_variadic)
        };
        let count = prototype(self, operands.first().ok_or("too few arguments")?)
            .ok_or("first argument is not a function with a prototype")?
            .parameters
            .len();
        if count == 0 || operands.len() < count + 2 {
            return Err("too few arguments");
        }
        let (functions, arguments) = operands.split_at_mut(operands.len() - count);
        let signatures: Option<Vec<Signature>> = functions
            .iter()
            .map(|function| prototype(self, function).filter(|signature| signature.parameters.len() == count))
            .collect();
        let signatures = signatures.ok_or("functions with different numbers of parameters")?;
        arguments.iter_mut().for_each(|argument| *argument = self.value(*argument));
        let parameter = |parser: &Self, signature: &Signature, position: usize| {
            parser.types().main(parser.unit[signature.parameters][position])
        };
        // The generic parameters are those whose types differ among the functions.
        let is_generic = |&position: &usize| {
            signatures
                .iter()
                .any(|signature| parameter(self, signature, position) != parameter(self, &signatures[0], position))
        };
        let generic: Vec<usize> = (0..count).filter(is_generic).collect();
        let offered: Vec<Type> = match generic.first() {
            Some(&first) => signatures.iter().map(|signature| parameter(self, signature, first)).collect(),
            None => return Err("functions that do not differ in a parameter"),
        };
        let generic_arguments: Vec<Type> = generic.iter().map(|&position| arguments[position].ty).collect();
        let wanted = self.generic_type(&generic_arguments, &offered, &signatures).ok_or("invalid type of argument")?;
        let precision = |ty: Type| self.types().float_format(self.real_part_type(ty)).map(Real::precision);
        let can_hold = |&ty: &Type| {
            self.types().is_complex(ty) == self.types().is_complex(wanted) && precision(ty) >= precision(wanted)
        };
        // Functions that round to a narrower result exist only for some types; then any wider one serves.
        let narrows = signatures.iter().all(|signature| self.are_similar(signature.result, signatures[0].result));
        let chosen = offered
            .iter()
            .position(|&ty| ty == wanted)
            .or_else(|| offered.iter().position(can_hold).filter(|_| narrows));
        Ok(self.call(functions[chosen.ok_or("no matching function for type-generic call")?], arguments, location))
    }

    /// 7.25p3: the common type of the generic arguments, with integers taken as `double`.
    fn generic_type(&mut self, arguments: &[Type], offered: &[Type], signatures: &[Signature]) -> Option<Type> {
        let types = self.types();
        let is_interchange = |ty| (Type::FLOAT16..=Type::FLOAT64X).contains(&types.main(ty));
        let rounds_to_interchange = signatures.iter().all(|signature| {
            is_interchange(signature.result) && self.are_similar(signature.result, signatures[0].result)
        });
        let for_integers = if rounds_to_interchange { Type::FLOAT64 } else { Type::DOUBLE };
        let is_complex =
            offered.iter().all(|&ty| types.is_complex(ty)) || arguments.iter().any(|&ty| types.is_complex(ty));
        let mut common = None;
        for &ty in arguments {
            let real = Some(self.real_part_type(ty)).filter(|&real| self.types().is_arithmetic(real))?;
            let real = if self.types().is_integral(real) { for_integers } else { self.types().main(real) };
            common = Some(common.map_or(real, |common| self.common_type(common, real)));
        }
        Some(if is_complex { self.unit.types.of_kind(TypeKind::Complex(common?)) } else { common? })
    }
}
