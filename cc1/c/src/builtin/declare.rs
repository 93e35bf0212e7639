//! The declarations of builtins. None exists until a program names it.

use smallvec::SmallVec;
use xgcc_support::{BuiltinFlags, BuiltinName};

use crate::declaration::Traits;
use crate::prelude::*;

/// The suffixes of a family of real functions, with the types that they choose.
const REAL_SUFFIXES: [(&str, Type); 10] = [
    ("", Type::DOUBLE),
    ("f", Type::FLOAT),
    ("l", Type::LONG_DOUBLE),
    ("f16", Type::FLOAT16),
    ("f32", Type::FLOAT32),
    ("f64", Type::FLOAT64),
    ("f128", Type::FLOAT128),
    ("f32x", Type::FLOAT32X),
    ("f64x", Type::FLOAT64X),
    ("q", Type::FLOAT128),
];

fn decl_flags(builtin: Builtin) -> DeclFlags {
    let pairs = [
        (BuiltinFlags::CONST, DeclFlags::CONST),
        (BuiltinFlags::PURE, DeclFlags::PURE),
        (BuiltinFlags::NORETURN, DeclFlags::NORETURN),
        (BuiltinFlags::MALLOC, DeclFlags::MALLOC),
    ];
    pairs.into_iter().filter(|pair| builtin.flags().contains(pair.0)).map(|pair| pair.1).collect()
}

impl Parser<'_> {
    /// The declaration of `__builtin_NAME`. Its symbol is the library's `NAME`.
    pub(crate) fn predeclared_builtin(&mut self, found: BuiltinName) -> Decl {
        let key = (found.builtin, found.suffix);
        if let Some(&decl) = self.predeclared_builtins.get(&key) {
            return decl;
        }
        let plain = format!("{}{}", found.builtin.name(), found.suffix);
        let name = self.unit.names.intern(format!("__builtin_{plain}"));
        let ty = self.builtin_type(found);
        let decl = self.new_external_function(name, ty);
        self.unit[decl].assembler_name = Some(self.unit.names.intern(plain));
        self.mark_as_builtin(decl, BuiltinName { plain: false, ..found });
        self.predeclared_builtins.insert(key, decl);
        decl
    }

    fn new_external_function(&mut self, name: Symbol, ty: Type) -> Decl {
        let data = DeclData::new(DeclKind::Function(Function::default()), Some(name), ty, Location::UNKNOWN);
        let decl = self.unit.decls.push(DeclData { linkage: Linkage::External, flags: DeclFlags::REFERENCED, ..data });
        self.notes[decl].traits |= Traits::PREDECLARED;
        decl
    }

    fn mark_as_builtin(&mut self, decl: Decl, found: BuiltinName) {
        self.notes[decl].builtin = Some(found);
        let may_depend_on_rounding =
            self.unit.options.rounding_math && found.builtin.flags().contains(BuiltinFlags::REAL);
        if !may_depend_on_rounding {
            self.unit[decl].flags |= decl_flags(found.builtin);
        }
        let has_prototype = self.types().signature(self.unit[decl].ty).is_some_and(|signature| signature.has_prototype);
        if has_prototype
            && found.builtin.flags() & (BuiltinFlags::LIBRARY | BuiltinFlags::FRONT_END) == BuiltinFlags::LIBRARY
        {
            self.function_mut(decl).builtin = Some(found.builtin);
        }
    }

    /// Calls a function of the support libraries, whose parameters have the types of the arguments.
    pub(super) fn call_library(
        &mut self,
        name: &str,
        result: Type,
        arguments: &[Operand],
        location: Location,
    ) -> Operand {
        let parameters: SmallVec<[Type; 6]> = arguments.iter().map(|argument| argument.ty).collect();
        let (name, ty) = (self.unit.names.intern(name), self.unit.types.function(result, &parameters, false));
        let decl = self.library_functions.get(&name).copied().unwrap_or_else(|| self.new_external_function(name, ty));
        self.library_functions.insert(name, decl);
        let function = Operand::place(self.unit.expr(ExprKind::Decl(decl), ty, location), ty, location);
        let callee = self.direct_callee(function);
        self.finish_call(callee.expr, result, arguments, location)
    }

    fn builtin_named(&self, decl: Decl) -> Option<BuiltinName> {
        let found = Builtin::find(
            self.unit.names.bytes(self.unit[decl].name?),
            &self.unit.options,
            self.unit.target.architecture,
        );
        // A program that declares an atomic builtin means libatomic's function, whose parameters differ.
        found.filter(|found| !found.builtin.flags().intersects(BuiltinFlags::SYNTAX | BuiltinFlags::EXACT))
    }

    /// At the first use of an external function, finds out whether it is one that the compiler knows.
    pub(crate) fn recognize_library_function(&mut self, decl: Decl) {
        let name = self.unit.names.bytes(self.unit[decl].name.unwrap_or_default());
        let bare = name.strip_prefix(b"__").or(name.strip_prefix(b"_")).unwrap_or(name);
        if matches!(bare, b"setjmp" | b"sigsetjmp" | b"savectx" | b"vfork" | b"getcontext") {
            self.unit[decl].flags |= DeclFlags::RETURNS_TWICE;
        } else if let Some(found) = self.builtin_named(decl).filter(|&found| self.agrees_with_builtin(decl, found)) {
            self.mark_as_builtin(decl, found);
            if !found.plain {
                self.unit[decl].assembler_name =
                    Some(self.unit.names.intern(format!("{}{}", found.builtin.name(), found.suffix)));
            }
        }
    }

    /// Warns if a program declares a library function with a type that the library's does not have.
    pub(crate) fn check_against_builtin(&mut self, decl: Decl) {
        if self.builtin_named(decl).is_some_and(|found| !self.agrees_with_builtin(decl, found)) {
            let name = self.quoted_decl(decl);
            let message = match self.unit[decl].function() {
                Some(_) => format!("conflicting types for built-in function {name}"),
                None => format!("built-in function {name} declared as non-function"),
            };
            self.warn(Warning::BuiltinDeclarationMismatch, self.unit[decl].location, message);
        }
    }

    /// Gives an implicitly declared library function its true result type.
    pub(crate) fn adopt_builtin_type(&mut self, decl: Decl) {
        let Some(found) = self.builtin_named(decl) else { return };
        let ty = self.builtin_type(found);
        if !self.are_compatible(ty, self.unit[decl].ty) {
            let message = format!("incompatible implicit declaration of built-in function {}", self.quoted_decl(decl));
            self.warn(Warning::BuiltinDeclarationMismatch, self.unit[decl].location, message);
        }
        let result = self.types().signature(ty).map_or(Type::INT, |signature| signature.result);
        self.unit[decl].ty = self.unit.types.function_without_prototype(result);
    }

    /// Whether the declared type passes and returns values as the builtin's does.
    fn agrees_with_builtin(&mut self, decl: Decl, found: BuiltinName) -> bool {
        let ty = self.builtin_type(found);
        let types = self.types();
        let (Some(declared), Some(expected)) = (types.signature(self.unit[decl].ty), types.signature(ty)) else {
            return false;
        };
        let agree = |left: Type, right: Type| {
            let are_alike = (types.is_pointer(left) && types.is_pointer(right))
                || (types.is_integral(left) && types.is_integral(right));
            self.are_similar(left, right) || (are_alike && types.size(left) == types.size(right))
        };
        let have_same_parameters = declared.is_variadic == expected.is_variadic
            && declared.parameters.len() == expected.parameters.len()
            && self.unit[declared.parameters]
                .iter()
                .zip(&self.unit[expected.parameters])
                .all(|(&left, &right)| agree(left, right));
        let survives_promotion = self.unit[expected.parameters].iter().all(|&ty| self.promoted_argument(ty) == ty);
        let may_be_omitted = !expected.has_prototype || (!declared.has_prototype && survives_promotion);
        agree(declared.result, expected.result) && (have_same_parameters || may_be_omitted)
    }

    /// Only a builtin with a library function behind it has an address.
    pub(crate) fn check_builtin_has_address(&self, decl: Decl, location: Location) {
        if self.notes[decl].builtin.is_some_and(|found| {
            !found.builtin.flags().intersects(BuiltinFlags::LIBRARY | BuiltinFlags::PLAIN | BuiltinFlags::C99)
        }) {
            self.error(location, format!("built-in function {} must be directly called", self.quoted_decl(decl)));
        }
    }

    /// Where the program has given a library function an `asm` label, `__builtin_NAME` follows it.
    pub(crate) fn complete_builtins(&mut self) {
        for &decl in self.predeclared_builtins.values() {
            let declared = self.unit[decl].assembler_name.and_then(|plain| self.scopes.linked_if_in_source(plain));
            if let Some(label) = declared.and_then(|declared| self.unit[declared].assembler_name) {
                self.unit[decl].assembler_name = Some(label);
            }
        }
    }

    /// The suffix of the member of a real family that has this type.
    pub(super) fn real_suffix(&self, ty: Type) -> &'static str {
        REAL_SUFFIXES.iter().find(|pair| pair.1 == self.types().main(ty)).map_or("", |pair| pair.0)
    }

    /// Reads a signature of the table.
    fn builtin_type(&mut self, found: BuiltinName) -> Type {
        let Some((result, parameters)) = found.builtin.signature().split_once(" (") else {
            return self.unit.types.function_without_prototype(Type::INT);
        };
        let words = parameters.trim_end_matches(')').split(", ").filter(|word| !matches!(*word, "" | "..."));
        let types: SmallVec<[Type; 6]> = words.map(|word| self.signature_type(word, found.suffix)).collect();
        let result = self.signature_type(result, found.suffix);
        self.unit.types.function(result, &types, parameters.ends_with("...)"))
    }

    fn signature_type(&mut self, text: &str, suffix: &str) -> Type {
        if let Some(pointee) = text.strip_suffix('*') {
            let pointee = self.signature_type(pointee, suffix);
            return self.unit.types.pointer_to(pointee);
        }
        if let Some((qualifier, rest)) = text.split_once(' ') {
            let ty = self.signature_type(rest, suffix);
            return self
                .unit
                .types
                .qualified(ty, if qualifier == "const" { Qualifiers::CONST } else { Qualifiers::VOLATILE });
        }
        let real = REAL_SUFFIXES.iter().find(|pair| pair.0 == suffix).map_or(Type::DOUBLE, |pair| pair.1);
        let integer = match suffix {
            "l" | "imax" => Type::LONG,
            "ll" => Type::LONG_LONG,
            _ => suffix
                .parse()
                .ok()
                .and_then(|bits: u64| self.types().integer_of_size(bits / 8, true))
                .unwrap_or(Type::INT),
        };
        match text {
            "void" => Type::VOID,
            "bool" => Type::BOOL,
            "char" => Type::CHAR,
            "int" => Type::INT,
            "unsigned" => Type::UNSIGNED,
            "long" => Type::LONG,
            "llong" => Type::LONG_LONG,
            "ullong" => self.unit.types.with_sign(Type::LONG_LONG, false),
            "double" => Type::DOUBLE,
            "ldouble" => Type::LONG_DOUBLE,
            "size" => self.types().size_type,
            "real" => real,
            "complex" => self.unit.types.of_kind(TypeKind::Complex(real)),
            "integer" => integer,
            "uinteger" => self.unit.types.with_sign(integer, false),
            "va_list" => self
                .types()
                .element(self.va_list_type)
                .map_or(self.va_list_type, |state| self.unit.types.pointer_to(state)),
            _ => unreachable!("the table of builtins has an unknown type '{text}'"),
        }
    }
}
