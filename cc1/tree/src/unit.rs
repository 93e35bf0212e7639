//! The tables that hold one translation unit.

use std::hash::BuildHasher;
use std::ops::{Index, IndexMut};

use cranelift_entity::{EntityRef, PrimaryMap};
use rustc_hash::{FxBuildHasher, FxHashMap};
use xgcc_gty::Gty;
use xgcc_support::{Interner, LanguageOptions, Location, Symbol, TargetFacts};

use crate::*;

/// A translation unit.
#[derive(Gty)]
#[gty(in_place, rebuild = Self::index_strings)]
pub struct Unit {
    #[gty(skip)]
    pub names: Interner,
    #[gty(skip)]
    pub target: TargetFacts,
    #[gty(skip)]
    pub options: LanguageOptions,
    pub types: Types,
    /// Every definition that [has a symbol](DeclData::has_symbol), once, in the order of the source. That
    /// includes aliases, nested functions, static locals and static compound literals.
    pub top_level: Vec<TopLevel>,
    /// The variables outside functions that live in registers.
    pub global_registers: Vec<Decl>,
    /// Each cast to a pointer type. Debug information describes these types, even where the cast is folded away.
    pub pointer_casts: Vec<(Type, Location)>,
    #[gty(table = Decl)]
    pub decls: PrimaryMap<Decl, DeclData>,
    /// A plain vector, so that a front end can drop nodes that it has just made and no longer needs.
    #[gty(table = Expr)]
    pub exprs: Vec<ExprData>,
    #[gty(table = Stmt)]
    pub stmts: PrimaryMap<Stmt, StmtData>,
    #[gty(table = Label)]
    pub labels: PrimaryMap<Label, LabelData>,
    #[gty(table = Cleanup)]
    pub cleanups: PrimaryMap<Cleanup, CleanupData>,
    #[gty(table = Asm)]
    pub asms: PrimaryMap<Asm, AsmData>,
    #[gty(table = StringLiteral)]
    pub strings: PrimaryMap<StringLiteral, StringData>,
    pub lists: Lists,
    /// While set, expressions are built for a place that needs a constant. Folding then also does what
    /// it otherwise leaves for run time, such as dividing a real by zero.
    pub wants_constant: bool,
    #[gty(skip)]
    strings_by_hash: FxHashMap<u64, StringLiteral>,
}

/// Something that the unit puts in the object file.
#[derive(Clone, Copy, Debug, Gty)]
pub enum TopLevel {
    Definition(Decl),
    /// Text for the assembler.
    Asm(Symbol),
}

macro_rules! tables {
    ($($table:ident: $index:ty => $data:ty,)*) => {$(
        impl Index<$index> for Unit {
            type Output = $data;

            #[inline]
            fn index(&self, index: $index) -> &$data {
                &self.$table[index]
            }
        }

        impl IndexMut<$index> for Unit {
            #[inline]
            fn index_mut(&mut self, index: $index) -> &mut $data {
                &mut self.$table[index]
            }
        }
    )*};
}

tables! {
    decls: Decl => DeclData,
    stmts: Stmt => StmtData,
    labels: Label => LabelData,
    cleanups: Cleanup => CleanupData,
    asms: Asm => AsmData,
    strings: StringLiteral => StringData,
    types: Record => RecordData,
    types: Field => FieldData,
    types: Enum => EnumData,
}

impl Index<Expr> for Unit {
    type Output = ExprData;

    #[inline]
    fn index(&self, expr: Expr) -> &ExprData {
        &self.exprs[expr.index()]
    }
}

macro_rules! lists {
    ($($pool:ident: $item:ty,)*) => {
        /// The pools behind the unit's lists.
        #[derive(Default, Gty)]
        pub struct Lists { $(pub $pool: Pool<$item>,)* }

        $(impl Index<List<$item>> for Unit {
            type Output = [$item];

            #[inline]
            fn index(&self, list: List<$item>) -> &[$item] {
                &self.lists.$pool[list]
            }
        })*
    };
}

lists! {
    exprs: Expr,
    stmts: Stmt,
    decls: Decl,
    labels: Label,
    cases: Case,
    pieces: Piece,
    bytes: u8,
    symbols: Symbol,
    asm_operands: AsmOperand,
    attributes: DeclAttribute,
    enumerators: Enumerator,
}

impl Index<List<Type>> for Unit {
    type Output = [Type];

    fn index(&self, list: List<Type>) -> &[Type] {
        &self.types[list]
    }
}

impl Unit {
    /// A unit that has only the predefined types.
    pub fn new(names: Interner, target: TargetFacts, options: LanguageOptions) -> Unit {
        Unit {
            names,
            types: Types::new(&target),
            target,
            options,
            top_level: Vec::new(),
            global_registers: Vec::new(),
            pointer_casts: Vec::new(),
            decls: PrimaryMap::new(),
            exprs: Vec::new(),
            stmts: PrimaryMap::new(),
            labels: PrimaryMap::new(),
            cleanups: PrimaryMap::new(),
            asms: PrimaryMap::new(),
            strings: PrimaryMap::new(),
            lists: Lists::default(),
            wants_constant: false,
            strings_by_hash: FxHashMap::default(),
        }
    }

    /// The literal with these contents.
    pub fn intern_string(&mut self, bytes: &[u8], character_size: u8) -> StringLiteral {
        self.find_string(bytes, character_size).unwrap_or_else(|free| {
            let literal = self.strings.push(StringData { bytes: self.lists.bytes.add(bytes), character_size });
            self.strings_by_hash.insert(free, literal);
            literal
        })
    }

    /// Finds a literal, or else the free key where it belongs.
    fn find_string(&self, bytes: &[u8], character_size: u8) -> Result<StringLiteral, u64> {
        let mut hash = FxBuildHasher.hash_one(bytes);
        while let Some(&known) = self.strings_by_hash.get(&hash) {
            if self[known].character_size == character_size && self[self[known].bytes] == *bytes {
                return Ok(known);
            }
            hash = hash.wrapping_add(1);
        }
        Err(hash)
    }

    fn index_strings(&mut self) {
        self.strings_by_hash.clear();
        for (literal, data) in &self.strings {
            if let Err(free) = self.find_string(&self[data.bytes], data.character_size) {
                self.strings_by_hash.insert(free, literal);
            }
        }
    }

    /// The name by which the assembler knows an entity with linkage.
    pub fn assembler_name(&self, decl: Decl) -> Option<Symbol> {
        self[decl].assembler_name.or(self[decl].name)
    }

    /// The least alignment of a variable, in bytes.
    pub fn alignment_of(&self, decl: Decl) -> u32 {
        self[decl].alignment.unwrap_or_else(|| self.types.alignment(self[decl].ty))
    }

    /// The function that a call's `callee` names, if it names one.
    pub fn direct_callee(&self, callee: Expr) -> Option<Decl> {
        let ExprKind::Address(place) = self[callee].kind else { return None };
        let ExprKind::Decl(decl) = self[place].kind else { return None };
        self[decl].function().map(|_| decl)
    }

    /// The value of an integer constant, extended as its type says. One of a wide type has it only if it fits.
    pub fn integer_value(&self, expr: Expr) -> Option<i128> {
        match self[expr].kind {
            ExprKind::Integer(bits) => Some(bits.signed()),
            ExprKind::WideInteger(_) => self.big_value(expr)?.try_into().ok(),
            _ => None,
        }
    }

    /// The value of a real constant.
    pub fn real_value(&self, expr: Expr) -> Option<Real> {
        let ExprKind::Real(bits) = self[expr].kind else { return None };
        Some(Real { bits: bits.get(), format: self.types.float_format(self[expr].ty)? })
    }

    /// Whether the scalars in `place` are stored in the opposite of the target's byte order.
    pub fn is_reversed(&self, mut place: Expr) -> bool {
        if matches!(self.types.kind(self[place].ty), TypeKind::Pointer(_) | TypeKind::Vector { .. }) {
            return false;
        }
        loop {
            match self[place].kind {
                ExprKind::Index { array, .. } if self.types.is_array(self[array].ty) => place = array,
                ExprKind::Part { complex, .. } => place = complex,
                ExprKind::Member { field, .. } => return self[self[field].record].has_reverse_order,
                _ => return false,
            }
        }
    }
}

const _: () = {
    const fn is_shared_between_threads<T: Send + Sync>() {}
    is_shared_between_threads::<Unit>();
    assert!(size_of::<ExprData>() <= 32);
};
