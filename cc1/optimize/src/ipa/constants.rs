//! Propagation across the calls of internal functions whose callers are all known.
//!
//! A parameter for which every call passes the same constant becomes that constant. An argument that the callee
//! does not look at becomes undefined, so that its computation can go.

use cranelift_entity::SecondaryMap;
use smallvec::SmallVec;
use xgcc_gimple::*;

use super::fits;
use super::references::{is_exposed, references_in, references_of_data};
use crate::Options;

#[derive(Clone, Copy, PartialEq)]
enum Argument {
    Unseen,
    Bits(u128),
    Address(Address),
    Varying,
}

type Arguments = SmallVec<[Argument; 6]>;

/// The position of the caller among the functions, the statement, and the callee.
type DirectCall = (usize, Value, SymbolId);

pub fn propagate_arguments(program: &mut Program, _: &Options) {
    let (arguments, calls) = survey(program);
    let mut is_needed = SecondaryMap::<SymbolId, SmallVec<[bool; 8]>>::new();
    for function in &mut program.functions {
        if let Some(arguments) = &arguments[function.symbol] {
            is_needed[function.symbol] = substitute(function, arguments);
        }
    }
    for (position, call, callee) in calls {
        let function = &mut program.functions[position];
        for (number, _) in is_needed[callee].iter().enumerate().filter(|&(_, &is_needed)| !is_needed) {
            function.operands_mut(call)[1 + number] =
                function.undefined(function[function.operand(call, 1 + number)].ty);
        }
    }
}

/// What is passed to each function whose calls are all known, and every such call.
fn survey(program: &Program) -> (SecondaryMap<SymbolId, Option<Arguments>>, Vec<DirectCall>) {
    let (module, mut calls) = (&program.module, Vec::new());
    let (mut arguments, mut signatures) = (SecondaryMap::<_, Option<Arguments>>::new(), SecondaryMap::new());
    for function in &program.functions {
        if !is_exposed(&module.symbols[function.symbol]) && !function.flags.contains(FunctionFlags::OPAQUE) {
            arguments[function.symbol] =
                Some(SmallVec::from_elem(Argument::Unseen, function.signature.parameters.len()));
            signatures[function.symbol] = Some(&function.signature);
        }
    }
    module.symbols.values().flat_map(references_of_data).for_each(|symbol| arguments[symbol] = None);
    for (position, function) in program.functions.iter().enumerate() {
        for reference in references_in(function) {
            let (Some(known), Some(signature)) = (&mut arguments[reference.symbol], signatures[reference.symbol])
            else {
                continue;
            };
            match function[reference.statement].code {
                Code::Call(site)
                    if reference.is_call(function) && fits(&function.calls[site].signature, signature, module) =>
                {
                    for (number, known) in known.iter_mut().enumerate() {
                        let argument = describe(
                            function,
                            function.operand(reference.statement, 1 + number),
                            reference.symbol,
                            number,
                        );
                        *known = if *known == Argument::Unseen || *known == argument {
                            argument
                        } else if argument == Argument::Unseen {
                            *known
                        } else {
                            Argument::Varying
                        };
                    }
                    calls.push((position, reference.statement, reference.symbol));
                }
                _ => arguments[reference.symbol] = None,
            }
        }
    }
    (arguments, calls)
}

fn describe(caller: &Function, argument: Value, callee: SymbolId, number: usize) -> Argument {
    match (caller.as_constant(argument), caller.as_address(argument)) {
        (Some(bits), _) => Argument::Bits(bits),
        (_, Some(address @ Address { base: AddressBase::Symbol(_), .. })) => Argument::Address(address),
        // A recursive call that hands the parameter on adds nothing.
        _ if caller.symbol == callee && caller[argument].code == Code::Parameter(number as u32) => Argument::Unseen,
        _ => Argument::Varying,
    }
}

/// Puts the constants in, and gives for each parameter whether it must still be passed.
fn substitute(function: &mut Function, arguments: &[Argument]) -> SmallVec<[bool; 8]> {
    let is_aggregate = |&(passing, _): &(Passing, Type)| matches!(passing, Passing::Aggregate(_));
    let mut is_needed: SmallVec<[bool; 8]> = function.signature.parameters.iter().map(is_aggregate).collect();
    let mut changed = false;
    for value in function.statements(function.entry()).collect::<Vec<_>>() {
        let Code::Parameter(number) = function[value].code else { continue };
        let constant = match arguments[number as usize] {
            Argument::Bits(bits) if !is_needed[number as usize] => function.constant(function[value].ty, bits),
            Argument::Address(address) if !is_needed[number as usize] => function.address(address.base, address.offset),
            _ => {
                is_needed[number as usize] = true;
                continue;
            }
        };
        function.replace(value, constant);
        changed = true;
    }
    if changed {
        function.resolve_all();
    }
    if is_needed.contains(&false) {
        function.forget_unread_parameters();
    }
    is_needed
}
