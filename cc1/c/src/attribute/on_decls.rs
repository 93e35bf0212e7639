//! The attributes of variables, functions and typedefs.

use xgcc_support::Visibility;

use super::{Argument, ParsedAttribute};
use crate::declaration::{Alias, Traits};
use crate::prelude::*;

/// Those of the options in an `optimize` attribute or pragma that change what a function means.
pub(crate) fn optimization_flags(options: &str) -> DeclFlags {
    let flag = |option: &str| match option.strip_prefix("-f").unwrap_or(option) {
        "wrapv" | "no-strict-overflow" => DeclFlags::WRAPV,
        "no-strict-aliasing" => DeclFlags::NO_STRICT_ALIASING,
        "no-stack-protector" => DeclFlags::NO_STACK_PROTECTOR,
        _ => DeclFlags::empty(),
    };
    options.split(',').map(flag).collect()
}

/// The flags that an attribute of functions stands for.
fn function_flags(attribute: Attribute) -> Option<DeclFlags> {
    use Attribute::*;
    Some(match attribute {
        AlwaysInline => DeclFlags::ALWAYS_INLINE,
        Noinline => DeclFlags::NO_INLINE,
        Noclone => DeclFlags::NO_CLONE,
        Noipa => DeclFlags::NO_IPA | DeclFlags::NO_INLINE | DeclFlags::NO_CLONE,
        Naked => DeclFlags::NAKED | DeclFlags::NO_IPA | DeclFlags::NO_INLINE | DeclFlags::NO_CLONE,
        Flatten => DeclFlags::FLATTEN,
        Artificial => DeclFlags::ARTIFICIAL,
        Hot => DeclFlags::HOT,
        Cold => DeclFlags::COLD,
        Noreturn => DeclFlags::NORETURN,
        Const => DeclFlags::CONST,
        Pure => DeclFlags::PURE,
        Malloc => DeclFlags::MALLOC,
        Nothrow => DeclFlags::NOTHROW,
        Leaf => DeclFlags::LEAF,
        ReturnsTwice => DeclFlags::RETURNS_TWICE,
        ReturnsNonnull => DeclFlags::RETURNS_NONNULL,
        Noplt => DeclFlags::NO_PLT,
        StackProtect => DeclFlags::STACK_PROTECT,
        NoStackProtector => DeclFlags::NO_STACK_PROTECTOR,
        NoInstrumentFunction => DeclFlags::NO_INSTRUMENT,
        ForceAlignArgPointer => DeclFlags::FORCE_ALIGN_ARG_POINTER,
        // These permit or forbid things that the compiler never does, or serve only warnings.
        GnuInline
        | NoIcf
        | Simd
        | SysvAbi
        | Regparm
        | CfCheck
        | NoSplitStack
        | NoStackLimit
        | NoProfileInstrumentFunction
        | NoSanitize
        | NoSanitizeAddress
        | NoAddressSafetyAnalysis
        | NoSanitizeThread
        | NoSanitizeUndefined
        | NoSanitizeCoverage
        | Nonnull
        | AllocAlign
        | AssumeAligned
        | Access
        | Format
        | FormatArg
        | Sentinel
        | TaintedArgs => DeclFlags::empty(),
        _ => return None,
    })
}

impl Parser<'_> {
    /// Applies the attributes of one declaration of `decl`, other than those that have changed its type.
    pub(crate) fn apply_attributes(&mut self, decl: Decl, attributes: &[ParsedAttribute]) {
        if attributes.is_empty() {
            return;
        }
        self.notes[decl].attributes |= super::set_of(attributes);
        self.note_contract(Some(decl), self.unit[decl].location, self.unit[decl].ty, attributes);
        for attribute in attributes {
            let applies = match self.unit[decl].kind {
                DeclKind::Function(_) => {
                    self.function_attribute(decl, attribute) || self.symbol_attribute(decl, attribute)
                }
                DeclKind::Variable(variable) => {
                    self.variable_attribute(decl, variable.storage, attribute) || self.symbol_attribute(decl, attribute)
                }
                DeclKind::Typedef(_) => matches!(attribute.attribute, Attribute::TransparentUnion | Attribute::Used),
            };
            if !applies && !self.applies_to_any(self.unit[decl].ty, attribute) {
                self.ignore_attribute(attribute);
            }
        }
        if let Some(deprecation) = self.availability(attributes) {
            self.notes[decl].deprecation = Some(deprecation);
        }
    }

    /// Whether the attribute is at home on any declaration of type `ty`, and needs nothing more done.
    pub(crate) fn applies_to_any(&self, ty: Type, parsed: &ParsedAttribute) -> bool {
        use Attribute::*;
        let is_callable = self.types().is_function(self.types().pointee(ty).unwrap_or(ty));
        match parsed.attribute {
            Aligned | Mode | VectorSize | MayAlias | GcRef | Deprecated | Unavailable | Unused | Nonstring
            | WarnIfNotAligned | Copy => true,
            Format | FormatArg if !is_callable => {
                let mut pointees = std::iter::successors(Some(ty), |&ty| self.types().pointee(ty));
                pointees.any(|ty| self.types().is_function(ty)) && !parsed.is_standard
            }
            Noreturn | Const | Nonnull | ReturnsNonnull | AllocSize | AllocAlign | AssumeAligned | Access | Format
            | FormatArg | Sentinel | WarnUnusedResult | SysvAbi | MsAbi | Regparm | ForceAlignArgPointer => {
                is_callable && !parsed.is_standard
            }
            _ => false,
        }
    }

    fn function_attribute(&mut self, decl: Decl, parsed: &ParsedAttribute) -> bool {
        if parsed.attribute == Attribute::ForceAlignArgPointer
            && self.unit.target.architecture != xgcc_support::Architecture::X86_64
        {
            return false;
        }
        if let Some(flags) = function_flags(parsed.attribute) {
            // With arguments, `malloc` only names the matching deallocator.
            if parsed.attribute != Attribute::Malloc || self.arguments_of(parsed).is_empty() {
                self.unit[decl].flags |= flags;
            }
            return true;
        }
        let attribute = match parsed.attribute {
            Attribute::Constructor => Some(DeclAttribute::Constructor(self.priority(decl, parsed))),
            Attribute::Destructor => Some(DeclAttribute::Destructor(self.priority(decl, parsed))),
            Attribute::Warning => self.string_argument(parsed, 0).map(DeclAttribute::CallWarning),
            Attribute::Error => self.string_argument(parsed, 0).map(DeclAttribute::CallError),
            Attribute::Gc => {
                self.string_argument(parsed, 0).and_then(|name| self.strategy(decl, name, parsed.location))
            }
            Attribute::Target => {
                let features = self.joined_strings(parsed);
                Some(DeclAttribute::Target(self.unit.names.intern(features)))
            }
            Attribute::TargetClones => {
                let targets = self.joined_strings(parsed);
                Some(DeclAttribute::TargetClones(self.unit.names.intern(targets)))
            }
            Attribute::AllocSize => {
                let argument = |position| u16::try_from(self.integer_argument(parsed, position)? - 1).ok();
                argument(0).map(|first| DeclAttribute::AllocSize(first, argument(1)))
            }
            Attribute::Optimize => {
                let flags = optimization_flags(&self.joined_strings(parsed));
                self.unit[decl].flags |= flags;
                None
            }
            Attribute::WarnUnusedResult => {
                if self
                    .types()
                    .signature(self.unit[decl].ty)
                    .is_some_and(|signature| self.types().is_void(signature.result))
                {
                    self.warn(
                        Warning::Attributes,
                        parsed.location,
                        "attribute about the result applied to a function with void return type",
                    );
                }
                self.notes[decl].traits |=
                    if parsed.is_standard { Traits::NODISCARD } else { Traits::WARN_UNUSED_RESULT };
                None
            }
            _ => return false,
        };
        attribute.into_iter().for_each(|attribute| self.add_attribute(decl, attribute));
        true
    }

    fn variable_attribute(&mut self, decl: Decl, storage: Storage, parsed: &ParsedAttribute) -> bool {
        match (parsed.attribute, storage) {
            (Attribute::Cleanup, Storage::Automatic) => {
                let function = self.named_decl(parsed).filter(|&function| self.unit[function].function().is_some());
                if function.is_none() {
                    self.error(parsed.location, "cleanup argument not a function");
                }
                self.notes[decl].cleanup = function;
            }
            (Attribute::Uninitialized, Storage::Automatic) => self.unit[decl].flags |= DeclFlags::UNINITIALIZED,
            (Attribute::TransparentUnion, Storage::Parameter) => {}
            (Attribute::Common, Storage::Static) => self.notes[decl].traits |= Traits::COMMON,
            (Attribute::Nocommon, Storage::Static) => self.notes[decl].traits |= Traits::NOT_COMMON,
            (Attribute::Noinit | Attribute::Persistent, Storage::Static) => {
                let section = self.unit.names.intern(format!(".{}", parsed.attribute.name()));
                self.add_attribute(decl, DeclAttribute::Section(section));
            }
            (Attribute::TlsModel, Storage::Thread(_)) => {
                let model = match self.string_argument(parsed, 0).map(|text| self.unit.names.bytes(text)) {
                    Some(b"global-dynamic") => TlsModel::GlobalDynamic,
                    Some(b"local-dynamic") => TlsModel::LocalDynamic,
                    Some(b"initial-exec") => TlsModel::InitialExec,
                    Some(b"local-exec") => TlsModel::LocalExec,
                    _ => {
                        self.error(parsed.location, "invalid 'tls_model' argument");
                        return true;
                    }
                };
                self.variable_mut(decl).storage = Storage::Thread(Some(model));
            }
            (Attribute::Section, Storage::Automatic | Storage::Parameter) => {
                self.error(parsed.location, "section attribute cannot be specified for local variables");
            }
            _ => return false,
        }
        true
    }

    fn symbol_attribute(&mut self, decl: Decl, parsed: &ParsedAttribute) -> bool {
        if !self.unit[decl].has_symbol() {
            return false;
        }
        let is_public = self.unit[decl].linkage == Linkage::External;
        match parsed.attribute {
            Attribute::Used => self.unit[decl].flags |= DeclFlags::USED,
            Attribute::Retain => self.unit[decl].flags |= DeclFlags::RETAIN,
            Attribute::ExternallyVisible | Attribute::NoReorder => {}
            Attribute::Weak if is_public => self.unit[decl].flags |= DeclFlags::WEAK,
            Attribute::Weak => {
                self.error(parsed.location, format!("weak declaration of {} must be public", self.quoted_decl(decl)))
            }
            Attribute::Visibility if is_public => {
                match self
                    .string_argument(parsed, 0)
                    .and_then(|text| Visibility::from_name(self.unit.names.bytes(text)))
                {
                    Some(visibility) => self.set_visibility(decl, visibility),
                    None => self.error(parsed.location, "invalid 'visibility' argument"),
                }
            }
            Attribute::Section => self.section_attribute(decl, parsed),
            Attribute::Symver => {
                if let Some(version) = self.string_argument(parsed, 0) {
                    self.add_attribute(decl, DeclAttribute::SymbolVersion(version));
                }
            }
            Attribute::Alias | Attribute::Ifunc | Attribute::Weakref => self.alias_attribute(decl, parsed),
            Attribute::Copy => self.copy_attributes(decl, parsed),
            _ => return false,
        }
        true
    }

    fn section_attribute(&mut self, decl: Decl, parsed: &ParsedAttribute) {
        let Some(section) = self.string_argument(parsed, 0) else { return };
        let is_other =
            |attribute: &DeclAttribute| matches!(*attribute, DeclAttribute::Section(other) if other != section);
        if self.unit[self.unit[decl].attributes].iter().any(is_other) {
            return self.error(
                parsed.location,
                format!("section of {} conflicts with previous declaration", self.quoted_decl(decl)),
            );
        }
        self.add_attribute(decl, DeclAttribute::Section(section));
    }

    /// The target may be defined further on, so it is looked up at the end of the unit.
    fn alias_attribute(&mut self, decl: Decl, parsed: &ParsedAttribute) {
        if parsed.attribute == Attribute::Weakref {
            if self.unit[decl].linkage == Linkage::External {
                return self.error(parsed.location, "'weakref' symbol must have static linkage");
            }
            self.notes[decl].traits |= Traits::WEAK_REFERENCE;
        }
        if let Some(target) = self.string_argument(parsed, 0) {
            self.notes[decl].traits |= Traits::ALIAS;
            let is_ifunc = parsed.attribute == Attribute::Ifunc;
            self.deferred.aliases.push(Alias { decl, target, is_ifunc, location: parsed.location });
        }
    }

    /// `copy` leaves out what concerns the symbol itself and inlining.
    fn copy_attributes(&mut self, decl: Decl, parsed: &ParsedAttribute) {
        use DeclFlags as F;
        let Some(source) = self.named_decl(parsed) else { return };
        let source = self.unit[source];
        let copied =
            F::NORETURN | F::CONST | F::PURE | F::MALLOC | F::NOTHROW | F::LEAF | F::HOT | F::COLD | F::RETURNS_TWICE;
        self.unit[decl].flags |= source.flags & (copied | F::RETURNS_NONNULL);
        self.unit[decl].alignment = self.unit[decl].alignment.max(source.alignment);
        for position in 0..source.attributes.len() {
            let attribute = self.unit[source.attributes][position];
            if matches!(attribute, DeclAttribute::Section(_) | DeclAttribute::AllocSize(..) | DeclAttribute::Target(_))
            {
                self.add_attribute(decl, attribute);
            }
        }
    }

    pub(crate) fn set_visibility(&mut self, decl: Decl, visibility: Visibility) {
        self.unit[decl].visibility = visibility;
        self.notes[decl].traits |= Traits::HAS_VISIBILITY;
    }

    pub(crate) fn add_attribute(&mut self, decl: Decl, attribute: DeclAttribute) {
        let known = &self.unit[self.unit[decl].attributes];
        if !known.contains(&attribute) {
            let all = [known, &[attribute]].concat();
            self.unit[decl].attributes = self.unit.lists.attributes.add(&all);
        }
    }

    /// The priority of a constructor or destructor, which is kept whether anything refers to it or not.
    fn priority(&mut self, decl: Decl, parsed: &ParsedAttribute) -> Option<u16> {
        self.unit[decl].flags |= DeclFlags::USED;
        let priority = u16::try_from(self.integer_argument(parsed, 0)?).ok();
        let name = parsed.attribute.name();
        match priority {
            None => {
                self.error(parsed.location, format!("{name} priorities must be integers from 0 to 65535 inclusive"))
            }
            Some(0..=100) => {
                self.warn(
                    Warning::PrioCtorDtor,
                    parsed.location,
                    format!("{name} priorities from 0 to 100 are reserved for the implementation"),
                );
            }
            Some(_) => {}
        }
        priority
    }

    /// The variable or function that is the first argument.
    fn named_decl(&self, parsed: &ParsedAttribute) -> Option<Decl> {
        let Argument::Value(operand) = *self.arguments_of(parsed).first()? else { return None };
        match self.unit[operand.expr].kind {
            ExprKind::Decl(decl) => Some(decl),
            _ => self.unit.direct_callee(operand.expr),
        }
    }

    /// The arguments that are strings, with commas between.
    fn joined_strings(&self, parsed: &ParsedAttribute) -> String {
        let texts = self.arguments_of(parsed).iter().filter_map(|argument| match argument {
            Argument::Value(operand) => self.literal_text(operand.expr).map(String::from_utf8_lossy),
            Argument::Word(_) => None,
        });
        texts.collect::<Vec<_>>().join(",")
    }
}
