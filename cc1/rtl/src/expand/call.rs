//! Calls, and the two ends of the function itself: its parameters and its return.

use smallvec::SmallVec;
use xgcc_gimple::{Block, CallFlags, CallId, Code, FunctionFlags, Passing, SymbolFlags, Type, Value};

use super::Expander;
use crate::{Argument, Call, CallLayout, Exit, Mode, Operand, Optab, Part, Place, Placement, RegSet, Successor};

impl Expander<'_> {
    pub(super) fn receive_parameters(&mut self) {
        let (function, context, word) = (self.function, self.emitter.context, self.emitter.word());
        let layout = std::mem::take(&mut self.layout);
        // Every register is read before anything else can disturb it.
        if function.flags.contains(FunctionFlags::SAVES_ARGUMENTS) {
            self.saved_arguments = Some(self.save_arguments());
        }
        let fetched: Vec<_> = layout.arguments.iter().map(|placement| self.emitter.fetch_parts(placement)).collect();
        let result_pointer = layout.result.by_reference.then(|| self.emitter.fetch_parts(&layout.result)[0]);
        self.preserved = layout
            .also_preserved
            .iter()
            .map(|register| {
                let mode = self.whole_mode(register);
                (mode, register, self.emitter.copy(mode, register.into()))
            })
            .collect();
        for chain in function.statements(function.entry()).filter(|&value| function[value].code == Code::StaticChain) {
            let copy = self.emitter.copy(word, context.registers.static_chain.into());
            self.define(chain, Argument::One(copy));
        }
        if function.signature.named.is_some()
            && function.blocks().flat_map(|b| function.statements(b)).any(|v| function[v].code == Code::VaStart)
        {
            self.variadic_area = Some(context.target.save_variadic_registers(&mut self.emitter, &layout));
        }
        for ((&(passing, ty), placement), parts) in
            function.signature.parameters.iter().zip(&layout.arguments).zip(fetched)
        {
            let parameter = self.receive(passing, ty, placement, &parts);
            self.parameters.push(parameter);
        }
        if let Passing::Aggregate(shape) = function.signature.result.0 {
            let shape = &context.module.shapes[shape];
            self.result_address = Some(match result_pointer {
                Some(pointer) => self.emitter.pointee(pointer),
                None => self.aligned_area(shape.size, shape.align),
            });
        } else {
            self.result_address = result_pointer.map(|pointer| self.emitter.pointee(pointer));
        }
        self.layout = layout;
    }

    fn receive(&mut self, passing: Passing, ty: Type, placement: &Placement, parts: &[Operand]) -> Argument {
        let Passing::Aggregate(shape) = passing else { return self.emitter.join_scalar(placement, ty, parts) };
        let shape = &self.emitter.context.module.shapes[shape];
        Argument::One(match *parts {
            [pointer] if placement.by_reference => pointer,
            [Operand::Memory(on_stack)] => Operand::Address(on_stack),
            _ => {
                let copy = self.aligned_area(shape.size, shape.align);
                self.emitter.store_parts(copy, placement, parts);
                Operand::Address(copy)
            }
        })
    }

    pub(super) fn function_return(&mut self, result: Option<Value>) {
        if self.function.flags.contains(FunctionFlags::NAKED) {
            return self.emitter.emit(self.emitter.required(Optab::Trap, Mode::Void), &[]);
        }
        let ((passing, ty), placement) = (self.function.signature.result, self.layout.result.clone());
        let address = self.result_address.map(Operand::Address);
        let mut loads = self.preserved.clone();
        if placement.by_reference {
            if let Some((vector, destination)) = result.zip(self.result_address) {
                let operand = self.operand(vector);
                self.emitter.store(self.mode(vector), destination, operand);
            }
            loads.extend(
                self.layout
                    .returned_pointer
                    .zip(address)
                    .map(|(register, address)| (self.emitter.word(), register, address)),
            );
        } else if let Some(value) = address.map(Argument::One).or_else(|| result.map(|value| self.argument(value))) {
            self.emitter.place(&placement, passing, ty, value, &mut loads);
        } else if !ty.is_void() && !self.emitter.has_registers_for(placement.parts[0].mode) {
            // A register stack must hold a result even where the program gives none.
            let zero = Argument::One(self.emitter.constant(placement.parts[0].mode, 0));
            self.emitter.place(&placement, passing, ty, zero, &mut loads);
        }
        let reads = self.emitter.load_registers(&loads);
        self.emitter.emit(self.emitter.required(Optab::Return, Mode::Void), &[]);
        self.emitter.add_implicit(reads, RegSet::EMPTY);
        self.emitter.note_wide_vectors(&loads);
        self.emitter.end_block(Exit::Return, &[]);
    }

    /// Gives false if the rest of the block is not reached.
    pub(super) fn call(&mut self, value: Value, call: CallId, block: Block) -> bool {
        let (function, context) = (self.function, self.emitter.context);
        let site = &function.calls[call];
        let (signature, layout) =
            (&site.signature, &context.target.lay_out_call(&site.signature, context.module, function.features));
        let (&callee, rest) = function.operands(value).split_first().expect("a call has a callee");
        let (arguments, extra) = rest.split_at(signature.parameters.len());
        if site.flags.contains(CallFlags::UNTYPED) {
            self.untyped_call(function.operands(value));
            return true;
        }
        let mut values = SmallVec::<[Argument; 6]>::new();
        for (&argument, (passing, _)) in arguments.iter().zip(&signature.parameters) {
            values.push(match passing {
                Passing::Aggregate(_) => Argument::One(Operand::Address(self.address(argument, 0))),
                Passing::Scalar(_) => self.argument(argument),
            });
        }
        let call = Call {
            signature,
            layout,
            arguments: &values,
            destination: match signature.result.0 {
                Passing::Aggregate(_) => Some(self.address(extra[0], 0)),
                Passing::Scalar(_) => layout.result.by_reference.then(|| self.emitter.temporary(self.mode(value))),
            },
            static_chain: site
                .flags
                .contains(CallFlags::HAS_STATIC_CHAIN)
                .then(|| self.operand(extra[extra.len() - 1])),
            is_sibling: site.flags.contains(CallFlags::TAIL)
                && extra.is_empty()
                && self.can_be_sibling(layout)
                && self.may_jump_to(callee),
            callee: self.callee(callee),
        };
        let pending = self.emitter.emit_call(&call);
        if !call.is_sibling {
            self.record_return_address(value);
        }
        let has_landing_pad = site.flags.contains(CallFlags::HAS_LANDING_PAD);
        if call.is_sibling
            || site.flags.contains(CallFlags::NO_RETURN) && !has_landing_pad && function[block].successors.is_empty()
        {
            return false;
        }
        let edges = &function[block].successors;
        if has_landing_pad {
            let (normal, pad) = (self.emitter.new_block(1.0), self.successor(edges[1]).block);
            let successors =
                [Successor { block: normal, probability: 1.0 }, Successor { block: pad, probability: 0.0 }];
            self.emitter.end_block(Exit::Throw, &successors);
            self.emitter.start_block(normal);
        }
        if let Some(result) = self.emitter.finish_call(&call, pending).filter(|_| !function[value].ty.is_void()) {
            self.define(value, result);
        }
        if has_landing_pad {
            self.take_edge(edges[0]);
        }
        true
    }

    fn callee(&mut self, callee: Value) -> Operand {
        let module = self.emitter.context.module;
        match self.function.as_address(callee) {
            Some(xgcc_gimple::Address { base: xgcc_gimple::AddressBase::Symbol(symbol), offset: 0 })
                if module.symbols[symbol].flags.contains(SymbolFlags::FUNCTION) =>
            {
                let reference = self.emitter.symbol_reference(symbol);
                self.emitter.context.target.callee(&mut self.emitter, reference)
            }
            _ => self.register(callee).into(),
        }
    }

    /// The mark at a function's entry need not admit a jump through any register.
    fn may_jump_to(&self, callee: Value) -> bool {
        !self.emitter.context.options.hardening.marks_branch_targets || self.function.as_symbol(callee).is_some()
    }

    /// A call can take the place of the return if it needs nothing in this frame, and leaves its result as this
    /// function would.
    fn can_be_sibling(&self, callee: &CallLayout) -> bool {
        let (own, theirs) = (&self.layout.result, &callee.result);
        let key =
            |part: &Part| (part.mode, part.extension, if let Place::Register(r) = part.place { Some(r) } else { None });
        let leaves_nothing =
            own.parts.is_empty() && theirs.parts.iter().all(|part| self.emitter.has_registers_for(part.mode));
        callee.stack_bytes == 0
            && self.preserved.is_empty()
            && !own.by_reference
            && !theirs.by_reference
            && !callee.arguments.iter().any(|argument| argument.by_reference)
            && (leaves_nothing || own.parts.iter().map(key).eq(theirs.parts.iter().map(key)))
    }
}
