//! The typedef names that exist before the first line of the source.

use xgcc_support::{Architecture, VaListShape};

use crate::prelude::*;
use crate::scope::Meaning;

impl Parser<'_> {
    pub(crate) fn predefine_types(&mut self) {
        self.va_list_type = self.make_va_list();
        self.predefine("__builtin_va_list", self.va_list_type);
        self.predefine("__int128_t", Type::INT128);
        self.predefine("__uint128_t", Type::UNSIGNED_INT128);
        if self.unit.target.architecture == Architecture::X86_64 {
            self.predefine("__builtin_sysv_va_list", self.va_list_type);
            let microsoft_list = self.unit.types.pointer_to(Type::CHAR);
            self.predefine("__builtin_ms_va_list", microsoft_list);
            self.predefine("__float80", Type::LONG_DOUBLE);
            self.predefine("__float128", Type::FLOAT128);
        }
    }

    fn predefine(&mut self, name: &str, ty: Type) {
        let name = self.unit.names.intern(name);
        let decl = self.unit.decls.push(DeclData::new(DeclKind::Typedef(ty), Some(name), ty, Location::UNKNOWN));
        self.scopes.predefine(name, Meaning::Typedef(decl));
    }

    fn make_va_list(&mut self) -> Type {
        let (pointer, int, unsigned) = (Type::VOID_POINTER, Type::INT, Type::UNSIGNED);
        match self.unit.target.va_list {
            VaListShape::Pointer => pointer,
            VaListShape::X86_64 => {
                let fields = [
                    ("gp_offset", unsigned),
                    ("fp_offset", unsigned),
                    ("overflow_arg_area", pointer),
                    ("reg_save_area", pointer),
                ];
                let state = self.make_structure("__va_list_tag", &fields);
                self.unit.types.array_of(state, ArrayLength::Constant(1))
            }
            VaListShape::AArch64 => {
                let fields = [
                    ("__stack", pointer),
                    ("__gr_top", pointer),
                    ("__vr_top", pointer),
                    ("__gr_offs", int),
                    ("__vr_offs", int),
                ];
                self.make_structure("__va_list", &fields)
            }
        }
    }

    fn make_structure(&mut self, tag: &str, fields: &[(&str, Type)]) -> Type {
        let location = Location::UNKNOWN;
        let tag = self.unit.names.intern(tag);
        let record = self.unit.types.declare_record(Some(tag), false, location);
        let request = |&(name, ty): &(&str, Type)| FieldRequest {
            name: Some(self.unit.names.intern(name)),
            ty,
            location,
            width: None,
            alignment: None,
            is_packed: false,
        };
        let fields: Vec<FieldRequest> = fields.iter().map(request).collect();
        self.unit.lay_out_record(record, RecordRequest::default(), &fields, None);
        self.unit[record].ty
    }
}
