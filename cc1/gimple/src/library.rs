//! Calls of the C library that the compiler makes on its own.

use xgcc_support::{Builtin, BuiltinFlags};

use crate::*;

/// The functions to which the optimiser may turn other calls and statements.
pub(crate) const SUBSTITUTES: &[Builtin] = {
    use Builtin::*;
    &[
        Memcpy, Memmove, Mempcpy, Memset, Strlen, Strchr, Strcpy, Stpcpy, Strcat, Strncpy, Stpncpy, Strncat, Sprintf,
        Snprintf, Vsprintf, Vsnprintf, MemcpyChk, StrcpyChk, StrcatChk, StrncpyChk, Puts, Putchar, Fputc, Fputs,
        Fwrite,
    ]
};

impl Module {
    /// The symbol by which this unit knows one of the substitutes, unless it has given that name another meaning.
    pub fn library_function(&self, builtin: Builtin) -> Option<SymbolId> {
        self.library.iter().find(|entry| entry.0 == builtin).map(|entry| entry.1)
    }
}

impl Signature {
    /// The declared signature of a library function on integers and pointers. A `va_list` goes by its address or is one.
    pub fn of_library_function(builtin: Builtin, pointer: Type) -> Option<Signature> {
        let passing = |name: &str| match name {
            _ if name.ends_with('*') || name == "va_list" => Some((Passing::Scalar(Extension::None), pointer)),
            "size" | "long" | "intmax" => Some((Passing::Scalar(Extension::None), pointer.as_integer())),
            "llong" | "long long" => Some((Passing::Scalar(Extension::None), Type::I64)),
            "int" => Some((Passing::Scalar(Extension::Sign), Type::I32)),
            "void" => Some((Passing::Scalar(Extension::None), Type::VOID)),
            _ => None,
        };
        let (result, parameters) = builtin.signature().strip_suffix(')')?.split_once(" (")?;
        let named = parameters.strip_suffix(", ...");
        let parameters: smallvec::SmallVec<_> =
            named.unwrap_or(parameters).split(", ").map(passing).collect::<Option<_>>()?;
        Some(Signature {
            named: named.map(|_| parameters.len() as u32),
            ..Signature::new(parameters, passing(result)?)
        })
    }
}

impl Builder<'_> {
    /// Calls one of the substitutes. Variable arguments are scalars that C has promoted.
    pub fn call_library(&mut self, callee: SymbolId, builtin: Builtin, arguments: &[Value]) -> Value {
        let mut signature = Signature::of_library_function(builtin, self.function.pointer_type)
            .expect("a substitute has a plain signature");
        for &argument in &arguments[signature.parameters.len()..] {
            let ty = self.function[argument].ty;
            signature
                .parameters
                .push((Passing::Scalar(if ty == Type::I32 { Extension::Sign } else { Extension::None }), ty));
        }
        let flags = if builtin.flags().contains(BuiltinFlags::PURE) { CallFlags::PURE } else { CallFlags::empty() };
        let (ty, callee) = (signature.result.1, self.function.address(AddressBase::Symbol(callee), 0));
        let site = self.function.calls.push(CallSite { signature, flags });
        self.emit(Code::Call(site), ty, &[&[callee], arguments].concat())
    }
}
