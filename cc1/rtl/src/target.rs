//! What a target supplies beside its machine description: registers, addresses, the ABI, the frame and operand syntax.

use std::sync::Mutex;
use std::sync::atomic::AtomicBool;

use cranelift_entity::SecondaryMap;
use smallvec::SmallVec;
use xgcc_gimple::{Extension, Module, Passing, Signature, Signedness, SymbolId, TlsModel, Type};
use xgcc_support::{Convention, TargetFacts};

use crate::description::{Description, Pattern};
use crate::output::FrameTable;
use crate::{Address, Anchor, Emitter, Isa, Mode, Operand, Options, Permutation, Printer, Reg, RegSet};

pub trait Target: Sync {
    fn description(&self) -> &'static Description;
    fn registers(&self) -> &'static Registers;
    fn syntax(&self) -> &'static Syntax;

    /// The registers that hold values of this mode. If there are none, a floating-point value lives in memory.
    fn register_class(&self, mode: Mode, isa: Isa) -> RegSet;

    /// Whether memory of this mode can be reached through the address. With `Mode::Void`, whether one
    /// `load_address` computes it.
    fn is_legitimate_address(&self, address: &Address, mode: Mode, options: &Options) -> bool;

    /// Whether an access at any address is about as fast as an aligned one.
    fn has_quick_unaligned_access(&self) -> bool {
        true
    }

    /// The address of a symbol, after emitting whatever loads it from the global offset table or finds the thread's copy.
    fn symbol_address(&self, emitter: &mut Emitter, symbol: SymbolReference) -> Address;

    /// The operand of a call of this symbol.
    fn callee(&self, emitter: &mut Emitter, symbol: SymbolReference) -> Operand;

    fn lay_out_call(&self, signature: &Signature, module: &Module, isa: Isa) -> CallLayout;

    /// At the entry of a variadic function, stores the argument registers. Gives what `va_start` needs to find them.
    fn save_variadic_registers(&self, emitter: &mut Emitter, layout: &CallLayout) -> Address;
    fn va_start(&self, emitter: &mut Emitter, list: Reg, layout: &CallLayout, saved: Address);
    /// Steps over one argument, and gives its address.
    fn va_arg(&self, emitter: &mut Emitter, list: Reg, passing: Passing, ty: Type) -> Reg;

    fn init_trampoline(&self, emitter: &mut Emitter, buffer: Reg, function: Operand, chain: Operand);

    fn lay_out_frame(&self, frame: &FrameRequest, options: &Options) -> FrameLayout;
    fn prologue(&self, emitter: &mut Emitter, frame: &FrameRequest, layout: &FrameLayout);
    /// Emits all of the epilogue but the return itself.
    fn epilogue(&self, emitter: &mut Emitter, frame: &FrameRequest, layout: &FrameLayout);

    /// Prints an operand of a template, under the letter that follows the `%`, if there is one.
    /// Gives false if the letter does not apply to the operand.
    fn print_operand(&self, printer: &mut Printer, operand: &Operand, mode: Mode, modifier: Option<u8>) -> bool;

    /// Prints a `%` and a letter that name no operand. Gives false if the letter means nothing.
    fn print_punctuation(&self, _printer: &mut Printer, _letter: u8) -> bool {
        false
    }

    /// Emits a fixed permutation of the bytes of two vectors, if the target has a way.
    fn permute(&self, _emitter: &mut Emitter, _permutation: &Permutation) -> Option<Operand> {
        None
    }

    /// The register that inline assembly means by this name.
    fn register_named(&self, name: &str) -> Option<Reg>;

    /// For an output of inline assembly with the constraint `=@cc…`: the instruction that sets operand `number`
    /// from the condition of this name.
    fn flag_output(&self, _condition: &str, _number: usize) -> Option<String> {
        None
    }

    /// Emits what must follow inline assembly that read and wrote these hard registers, such as the popping of a
    /// register stack.
    fn after_asm(&self, _emitter: &mut Emitter, _inputs: RegSet, _written: RegSet) {}
}

/// The register file.
pub struct Registers {
    /// By number, as dumps show them.
    pub names: &'static [&'static str],
    /// The number of a register in call frame information.
    pub dwarf_number: fn(Reg) -> usize,
    /// The registers that the allocator may use, best first.
    pub allocation_order: &'static [Reg],
    pub call_clobbered: RegSet,
    /// Those that may hold an argument, or a result. A register stack is left out.
    pub arguments: RegSet,
    pub results: RegSet,
    pub stack_pointer: Reg,
    pub frame_pointer: Reg,
    /// Where a call leaves the return address, unless that is on the stack.
    pub link: Option<Reg>,
    pub static_chain: Reg,
    /// Where a landing pad finds the exception.
    pub exception_pointer: Reg,
    /// How far above the stack pointer the canonical frame address is at entry.
    pub entry_cfa_offset: i32,
    /// Where the caller's frame pointer and the return address are, from the frame pointer.
    pub frame_record: (i32, i32),
    pub stack_alignment: u32,
    /// What the code that a linker puts between a call and a far callee may change.
    pub linker_scratch: RegSet,
    /// A register that is never allocated, for reaching parts of the frame that an address cannot.
    pub frame_scratch: Option<Reg>,
    /// How every insn that sets a general register in `SI` fills the rest of it, if all do the same.
    pub half_word_extension: Option<Signedness>,
}

/// What differs between the assemblers of ELF targets.
pub struct Syntax {
    pub comment: &'static str,
    /// In bytes.
    pub instruction_alignment: u32,
    /// The directive before a function, and that before a hot loop, when optimising for speed. Either may be empty.
    pub function_alignment: &'static str,
    pub loop_alignment: &'static str,
    /// Whether `{a|b}` in inline assembly chooses between dialects.
    pub has_dialects: bool,
    /// The type of the ELF property that lists an object's protections of branches and returns, if there is one.
    pub protection_property: Option<&'static str>,
    /// What follows a symbol in data to give its offset among the module's thread-local variables, if anything does.
    pub thread_offset: Option<&'static str>,
    /// Whether the linker may shorten code, so that the assembler does not know the distance between two labels.
    pub linker_relaxes: bool,
}

#[derive(Clone, Copy)]
pub struct SymbolReference {
    pub anchor: Anchor,
    /// The definition is within the program or library being linked.
    pub binds_locally: bool,
    pub is_function: bool,
    /// It may be left undefined, with address 0.
    pub is_weak: bool,
    /// The code model lets it be at any distance from the code.
    pub is_far: bool,
    /// A call may go through the procedure linkage table.
    pub allows_plt: bool,
    pub tls_model: Option<TlsModel>,
}

/// Where the arguments and the result of a call go.
#[derive(Default)]
pub struct CallLayout {
    pub arguments: SmallVec<[Placement; 6]>,
    /// If by reference, its part says where the caller passes the address.
    pub result: Placement,
    /// Where the callee hands back the address of a result that went by reference.
    pub returned_pointer: Option<Reg>,
    pub stack_bytes: u32,
    /// The alignment that the arguments on the stack need.
    pub stack_alignment: u32,
    /// A register that a variadic callee expects to hold this number.
    pub variadic_count: Option<(Reg, i64)>,
    /// How many argument registers of each of the target's kinds are taken.
    pub registers_used: [u32; 2],
    pub convention: Convention,
    /// What the callee preserves beyond the call-saved registers of the target's own convention.
    pub also_preserved: RegSet,
}

#[derive(Default, Clone)]
pub struct Placement {
    /// Registers are loaded from the last part to the first, and read from the first to the last.
    pub parts: SmallVec<[Part; 2]>,
    /// The one part holds the address of a copy.
    pub by_reference: bool,
}

/// A run of a value's bytes, and where it goes.
#[derive(Clone, Copy)]
pub struct Part {
    pub offset: u32,
    pub size: u32,
    /// The mode that it has there; void for an aggregate on the stack.
    pub mode: Mode,
    /// How an integer fills a wider mode.
    pub extension: Extension,
    pub place: Place,
}

#[derive(Clone, Copy)]
pub enum Place {
    Register(Reg),
    /// At this offset among the stack arguments.
    Stack(u32),
}

/// What a frame must hold, once registers are allocated.
pub struct FrameRequest {
    /// The call-saved registers to preserve, apart from a frame pointer in use.
    pub saved: RegSet,
    pub local_bytes: u32,
    pub pretend_bytes: u32,
    pub outgoing_bytes: u32,
    pub makes_calls: bool,
    pub has_frame_pointer: bool,
    pub is_dynamic: bool,
    /// The stack may be misaligned at the entry. Such a frame has a frame pointer, and is not dynamic.
    pub realigns: bool,
}

pub struct FrameLayout {
    /// The register that the frame is reached from, and the offsets from it.
    pub base: Reg,
    /// Aligned as the stack is.
    pub locals_offset: i32,
    /// From the frame pointer instead, if the frame is realigned.
    pub incoming_offset: i32,
    /// How far the prologue lowers the stack pointer, as the target counts it.
    pub adjustment: u32,
    /// How far the incoming arguments are above the stack pointer after the prologue, unless that realigns it.
    pub depth: Option<u32>,
}

/// A change in how the caller's frame is found.
#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Cfi {
    /// The canonical frame address is the register plus the offset.
    FrameAddress(Reg, i32),
    /// The register is saved at this offset from the canonical frame address.
    Saved(Reg, i32),
    Restored(Reg),
    /// Whether the return address has a signature.
    Signed(bool),
}

/// All that stays the same while a unit is compiled.
pub struct Context<'a> {
    pub target: &'a dyn Target,
    pub facts: &'a TargetFacts,
    pub module: &'a Module,
    pub options: &'a Options,
    pub description: &'static Description,
    pub registers: &'static Registers,
    /// The registers that the allocator may use: all but those of global register variables and of `-ffixed-`.
    pub allocatable: RegSet,
    /// The mode of a pointer and of a general register.
    pub word: Mode,
    /// For the functions that are finished, the registers that a call of each may change.
    pub clobbered_by: SecondaryMap<SymbolId, Option<RegSet>>,
    /// Under `-g`.
    pub lines: Option<&'a crate::debug::LineTable<'a>>,
    /// Where the `cost` attribute stands, if the target has one.
    cost: Option<usize>,
    /// Set once a function has been output that needs it.
    pub(crate) needs_executable_stack: AtomicBool,
    pub(crate) needs_personality: AtomicBool,
    pub(crate) makes_long_jumps: AtomicBool,
    /// The safe points of the functions that have been output.
    pub(crate) frame_tables: Mutex<Vec<FrameTable>>,
}

impl<'a> Context<'a> {
    /// The cost of an instruction such as an addition.
    pub const SIMPLE_COST: i32 = 4;

    pub fn new(target: &'a dyn Target, facts: &'a TargetFacts, module: &'a Module, options: &'a Options) -> Self {
        let word = Mode::integer(facts.pointer.size);
        let (description, registers) = (target.description(), target.registers());
        let reserved = module.reserved_registers.iter().chain(&options.fixed_registers);
        let reserved: RegSet = reserved.filter_map(|name| target.register_named(name)).collect();
        let (needs_executable_stack, needs_personality, makes_long_jumps) = Default::default();
        Context {
            target,
            facts,
            module,
            options,
            description,
            registers,
            allocatable: RegSet::of(registers.allocation_order) - reserved,
            word,
            clobbered_by: SecondaryMap::new(),
            lines: None,
            cost: description.attribute("cost"),
            needs_executable_stack,
            needs_personality,
            makes_long_jumps,
            frame_tables: Mutex::default(),
        }
    }

    pub fn cost_of(&self, pattern: &Pattern) -> i32 {
        self.cost.and_then(|index| pattern.attributes.get(index).copied()).unwrap_or(Context::SIMPLE_COST)
    }

    pub fn is_big_endian(&self) -> bool {
        self.facts.byte_order == xgcc_support::ByteOrder::Big
    }

    /// Where the low part of this mode lies within a value of a wider one in memory.
    pub fn low_part_offset(&self, part: Mode, whole: Mode) -> i32 {
        if self.is_big_endian() { whole.bytes() as i32 - part.bytes() as i32 } else { 0 }
    }
}
