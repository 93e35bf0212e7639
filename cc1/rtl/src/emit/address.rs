//! Addresses that the target accepts: of symbols, of constants, and of anything else by computing parts of it.

use xgcc_gimple::{Definition, Linkage, SymbolFlags, SymbolId, TlsModel};

use crate::{Address, Anchor, CodeModel, Emitter, Mode, Operand, Optab, Position, Reg, Stability, SymbolReference};

impl Emitter<'_> {
    pub fn is_legitimate(&self, address: &Address, mode: Mode) -> bool {
        self.context.target.is_legitimate_address(address, mode, self.context.options)
    }

    /// The memory at an address, after computing as much of the address as the target cannot take.
    pub fn memory(&mut self, mode: Mode, address: Address) -> Operand {
        Operand::Memory(self.legitimize(address, mode))
    }

    pub fn load(&mut self, mode: Mode, address: Address) -> Operand {
        let memory = self.memory(mode, address);
        self.copy(mode, memory)
    }

    pub fn store(&mut self, mode: Mode, address: Address, value: Operand) {
        let memory = self.memory(mode, address);
        self.emit_move(mode, memory, value);
    }

    /// Where a pointer points.
    pub fn pointee(&mut self, pointer: Operand) -> Address {
        match pointer {
            Operand::Address(address) => address,
            _ => Address::in_register(self.force_reg(self.word(), pointer)),
        }
    }

    /// Tries the address as it is, then with its anchor, its index and its offset computed, in that order.
    fn legitimize(&mut self, mut address: Address, mode: Mode) -> Address {
        if self.is_legitimate(&address, mode) {
            return address;
        }
        let word = self.word();
        if address.anchor != Anchor::None {
            let anchor = Address { relocation: address.relocation, ..Address::of(address.anchor) };
            let mut base = self.new_pseudo(word);
            self.emit(self.required(Optab::LoadAddress, word), &[base.into(), Operand::Address(anchor)]);
            if let Some(other) = address.base {
                base = self.add_registers(other, base.into());
            }
            address = Address { anchor: Anchor::None, relocation: 0, base: Some(base), ..address };
        }
        if let Some(index) = address.index.filter(|_| !self.is_legitimate(&address, mode)) {
            let scaled = self.binary(Optab::ShiftLeft, word, index.into(), i64::from(address.scale.ilog2()).into());
            let base = match address.base {
                Some(base) => self.add_registers(base, scaled),
                None => self.force_reg(word, scaled),
            };
            address = Address { base: Some(base), index: None, scale: 1, ..address };
        }
        if !self.is_legitimate(&address, mode) {
            let offset = i64::from(address.offset).into();
            let base = match address.base {
                Some(base) => self.add_registers(base, offset),
                None => self.force_reg(word, offset),
            };
            address = Address { base: Some(base), offset: 0, ..address };
        }
        address
    }

    fn add_registers(&mut self, base: Reg, addend: Operand) -> Reg {
        let sum = self.binary(Optab::Add, self.word(), base.into(), addend);
        self.force_reg(self.word(), sum)
    }

    pub(super) fn load_address(&mut self, destination: Reg, address: Address) {
        let word = self.word();
        let address =
            self.legitimize(Address { stability: Stability::Ordinary, is_aligned: false, ..address }, Mode::Void);
        match address.base {
            Some(base) if address == Address::in_register(base) => {
                self.emit_move(word, destination.into(), base.into())
            }
            _ => self.emit(self.required(Optab::LoadAddress, word), &[destination.into(), Operand::Address(address)]),
        }
    }

    /// After allocation: sets one hard register to another plus a constant, with the frame's scratch register if need be.
    pub fn add_constant(&mut self, destination: Reg, source: Reg, constant: i64) {
        let add = self.required(Optab::Add, self.word());
        let mut operands = [destination.into(), source.into(), constant.into()];
        if add.constrain_allocated(&operands, self.body.isa).is_none() {
            operands[2] = self.context.registers.frame_scratch.expect("the target has a scratch register").into();
            self.emit_move(self.word(), operands[2], constant.into());
        }
        self.push(add, &operands);
    }

    /// The address moved by any amount. The offset of the result leaves room to add the size of a small object.
    pub fn displace(&mut self, address: Address, bytes: i64) -> Address {
        const LIMIT: i64 = 1 << 30;
        match bytes.checked_add(address.offset.into()) {
            Some(offset) if (-LIMIT..LIMIT).contains(&offset) => Address { offset: offset as i32, ..address },
            _ => {
                let base = self.force_reg(self.word(), Operand::Address(address));
                Address::in_register(self.add_registers(base, bytes.into()))
            }
        }
    }

    /// A constant of a mode that fits a register: an integer, or memory in the constant pool.
    pub fn constant(&mut self, mode: Mode, bits: u128) -> Operand {
        if mode.is_integer() || bits == 0 && self.has_registers_for(mode) {
            return mode.truncate(bits as i64).into();
        }
        self.pool_constant(mode, [bits, 0])
    }

    pub(super) fn pool_constant(&mut self, mode: Mode, bits: [u128; 2]) -> Operand {
        // Constants repeat close together; looking no further back keeps this linear.
        let pool = &mut self.body.pool;
        let known = (pool.len().saturating_sub(64)..pool.len()).find(|&number| pool[number] == (mode, bits));
        let number = known.unwrap_or_else(|| {
            pool.push((mode, bits));
            pool.len() - 1
        });
        self.memory(
            mode,
            Address { is_aligned: true, stability: Stability::Constant, ..Address::of(Anchor::Pool(number as u32)) },
        )
    }

    pub fn symbol_reference(&self, symbol: SymbolId) -> SymbolReference {
        let data = &self.context.module.symbols[symbol];
        let in_library = self.context.options.position == Position::Library;
        let binds_locally = data.binds_locally(in_library);
        let needed = match (in_library, binds_locally) {
            (true, true) => TlsModel::LocalDynamic,
            (true, false) => TlsModel::GlobalDynamic,
            (false, true) => TlsModel::LocalExec,
            (false, false) => TlsModel::InitialExec,
        };
        SymbolReference {
            anchor: Anchor::Symbol(symbol),
            binds_locally,
            is_function: data.flags.contains(SymbolFlags::FUNCTION),
            is_weak: match data.definition {
                Definition::External => data.linkage == Linkage::Weak,
                Definition::WeakReference(_) => true,
                _ => false,
            },
            is_far: self.context.options.code_model.is_far(data),
            allows_plt: self.context.options.use_plt && !data.flags.contains(SymbolFlags::NO_PLT),
            tls_model: data.tls_model.map(|allowed| allowed.max(needed).max(self.context.options.tls_model)),
        }
    }

    /// A routine of the support library or the C library.
    pub fn runtime_reference(&mut self, name: &str) -> SymbolReference {
        let module = self.context.module;
        if let Some(&(_, symbol)) = module.library.iter().find(|(builtin, _)| builtin.name() == name) {
            return self.symbol_reference(symbol);
        }
        let names = &mut self.body.runtime_names;
        let number = names.iter().position(|known| **known == *name).unwrap_or_else(|| {
            names.push(name.into());
            names.len() - 1
        });
        let anchor = Anchor::Runtime(number as u32);
        let is_far = self.context.options.code_model == CodeModel::Large;
        SymbolReference {
            anchor,
            binds_locally: false,
            is_function: true,
            is_weak: false,
            is_far,
            allows_plt: self.context.options.use_plt,
            tls_model: None,
        }
    }
}
