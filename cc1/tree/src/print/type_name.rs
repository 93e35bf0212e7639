//! Types, written as GCC writes them in messages and dumps.

use crate::*;

/// Past so many bytes the rest of a declarator is left out. Typedefs can make a type far longer than its source.
const LONGEST_DECLARATOR: usize = 1000;

impl Qualifiers {
    /// The keywords, with spaces between.
    pub fn text(self) -> String {
        let words = [
            (Self::ATOMIC, "_Atomic"),
            (Self::CONST, "const"),
            (Self::VOLATILE, "volatile"),
            (Self::RESTRICT, "restrict"),
        ];
        words.iter().filter(|word| self.contains(word.0)).map(|word| word.1).collect::<Vec<_>>().join(" ")
    }
}

impl Unit {
    /// The type as it was spelled: `const size_t *`.
    pub fn type_name(&self, ty: Type) -> String {
        self.declaration(ty, String::new(), true)
    }

    /// The type with its typedef names resolved: `const long unsigned int *`.
    pub fn type_name_without_typedefs(&self, ty: Type) -> String {
        self.declaration(ty, String::new(), false)
    }

    /// Wraps `declarator` in the derivations of `ty`, from the inside out, and puts the specifiers before it.
    pub(super) fn declaration(&self, mut ty: Type, mut declarator: String, uses_typedefs: bool) -> String {
        let grouped = |inner: String| if inner.starts_with('*') { format!("({inner})") } else { inner };
        let specifier = loop {
            let Spelling { kind, qualifiers, typedef, .. } = *self.types.spelling(ty);
            if let Some(name) = typedef.filter(|_| uses_typedefs).and_then(|decl| self[decl].name) {
                break self.names.text(name).into_owned();
            }
            (ty, declarator) = match kind {
                _ if declarator.len() > LONGEST_DECLARATOR => break "<...>".to_owned(),
                TypeKind::Pointer(pointee) if qualifiers.is_empty() => (pointee, format!("*{declarator}")),
                TypeKind::Pointer(pointee) => {
                    (pointee, format!("* {} {declarator}", qualifiers.text()).trim_end().to_owned())
                }
                TypeKind::Array { element, length: ArrayLength::Constant(length) } => {
                    (element, format!("{}[{length}]", grouped(declarator)))
                }
                TypeKind::Array { element, length: ArrayLength::Unknown } => {
                    (element, format!("{}[]", grouped(declarator)))
                }
                TypeKind::Array { element, .. } => (element, format!("{}[*]", grouped(declarator))),
                TypeKind::Function(signature) => (
                    signature.result,
                    format!("{}({})", grouped(declarator), self.parameter_list(signature, uses_typedefs)),
                ),
                _ => break self.specifier(ty),
            };
        };
        let qualifiers = self.types.qualifiers(ty).text();
        let gap = if declarator.starts_with('[') { "" } else { " " };
        format!("{qualifiers} {specifier}{gap}{declarator}").trim().to_owned()
    }

    fn parameter_list(&self, signature: Signature, uses_typedefs: bool) -> String {
        let (mut parameters, mut length) = (Vec::new(), 0);
        for &ty in &self[signature.parameters] {
            if length > LONGEST_DECLARATOR {
                return format!("{}, <...>", parameters.join(", "));
            }
            let parameter = xgcc_support::deepen(|| self.declaration(ty, String::new(), uses_typedefs));
            length += parameter.len();
            parameters.push(parameter);
        }
        if signature.is_variadic {
            parameters.push("...".to_owned());
        } else if signature.has_prototype && parameters.is_empty() {
            parameters.push("void".to_owned());
        }
        parameters.join(", ")
    }

    fn specifier(&self, ty: Type) -> String {
        let tagged = |keyword, tag: Option<_>| {
            format!("{keyword} {}", tag.map_or("<anonymous>".into(), |tag| self.names.text(tag)))
        };
        match self.types.kind(ty) {
            TypeKind::Integer { rank: IntegerRank::BitInt, bits, is_signed } => {
                format!("{}_BitInt({bits})", if is_signed { "" } else { "unsigned " })
            }
            TypeKind::Integer { rank: IntegerRank::BitField, bits, is_signed } => {
                format!("<unnamed-{}signed:{bits}>", if is_signed { "" } else { "un" })
            }
            TypeKind::Enum(id) => tagged("enum", self[id].tag),
            TypeKind::Record(record) => {
                tagged(if self[record].is_union { "union" } else { "struct" }, self[record].tag)
            }
            TypeKind::Complex(part) => format!("complex {}", self.specifier(part)),
            TypeKind::Vector { element, lanes } => format!("vector({lanes}) {}", self.specifier(element)),
            _ => self.types.main(ty).predefined_name().unwrap_or_default().to_owned(),
        }
    }
}
