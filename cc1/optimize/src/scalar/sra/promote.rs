//! Makes SSA variables of the pieces. A load takes the value last stored in its block; the loads that come first
//! in their blocks are then answered piece by piece, which places only the PHIs that are needed.

use cranelift_entity::{EntityRef, entity_impl};
use xgcc_gimple::debug::{Part, PartData};
use xgcc_gimple::*;

use super::layout::{Piece, Survey, slot_at};
use crate::Context;
use crate::fold::Folder;
use crate::ssa_update::SsaUpdater;

#[derive(Clone, Copy, PartialEq, Eq)]
struct Variable(u32);
entity_impl!(Variable);

struct Promoter<'a> {
    context: &'a Context<'a>,
    survey: &'a Survey,
    /// The latest value of each piece, and the block for which that is known.
    current: Vec<Option<(Block, Value)>>,
    definitions: Vec<(Variable, (Block, Value))>,
    /// Loads that stand for a piece's value at the start of their block.
    exposed: Vec<(Variable, Value)>,
    /// Under `-g`, what each piece is of a variable of the source.
    parts: Vec<Option<Part>>,
}

pub fn promote_pieces(function: &mut Function, context: &Context, survey: &Survey, dominators: &Dominators) -> bool {
    let count = survey.pieces.len();
    // A bulk access that is left could not be split, so its slot stays.
    let mut stays = vec![false; function.slots.len()];
    for &statement in survey.bulk_accesses.iter().filter(|&&statement| !survey.is_plain_store(function, statement)) {
        function
            .operands(statement)
            .iter()
            .filter_map(|&operand| slot_at(function, operand))
            .for_each(|(slot, _)| stays[slot.index()] = true);
    }
    let is_promoted = |slot: Slot| survey.is_candidate(slot) && !stays[slot.index()];
    let (parts, mut changed) = (survey.parts_of_variables(function, is_promoted), false);
    let mut promoter =
        Promoter { context, survey, current: vec![None; count], definitions: Vec::new(), exposed: Vec::new(), parts };
    for &(statement, slot) in survey.scalar_accesses.iter().filter(|&&(_, slot)| is_promoted(slot)) {
        promoter.rewrite_access(function, statement, slot);
        changed = true;
    }
    survey.clobbers.iter().filter(|&&(_, slot)| is_promoted(slot)).for_each(|&(clobber, _)| function.remove(clobber));
    if !promoter.exposed.is_empty() {
        promoter.connect_blocks(function, dominators);
    }
    changed
}

impl Survey {
    /// Tells the debugger that the variables in the promoted slots consist of parts from now on.
    fn parts_of_variables(&self, function: &mut Function, is_promoted: impl Fn(Slot) -> bool) -> Vec<Option<Part>> {
        let Some(debug) = &mut function.debug else { return Vec::new() };
        let mut parts = vec![None; self.pieces.len()];
        for (home, local) in debug.evict(|slot| is_promoted(slot) && !self.pieces_of(slot).is_empty()) {
            for number in self.pieces_of(home.slot) {
                let (piece, end) = (self.pieces[number], home.offset + debug.locals[local].size);
                if home.offset <= piece.offset && piece.end() <= end {
                    let data = PartData { local, offset: piece.offset - home.offset, size: piece.ty.bytes() };
                    parts[number] = Some(debug.parts.push(Some(data)));
                }
            }
        }
        parts
    }

    /// Whether a bulk access is a store that lies within one piece.
    fn is_plain_store(&self, function: &Function, statement: Value) -> bool {
        let (Code::Store(_), Some((slot, _))) =
            (function[statement].code, slot_at(function, function.operand(statement, 0)))
        else {
            return false;
        };
        let part = part_accessed(function, statement);
        self.pieces[self.pieces_of(slot)].iter().any(|piece| piece.offset <= part.offset && part.end() <= piece.end())
    }
}

fn part_accessed(function: &Function, statement: Value) -> Piece {
    let (access, ty) = match function[statement].code {
        Code::Load(access) => (access, function[statement].ty),
        Code::Store(access) => (access, function[function.operand(statement, 1)].ty),
        _ => unreachable!("a load or store is expected"),
    };
    let offset = slot_at(function, function.operand(statement, 0)).map_or(0, |(_, offset)| offset);
    Piece { offset: (offset + i64::from(access.offset)) as u64, ty }
}

impl Promoter<'_> {
    fn rewrite_access(&mut self, function: &mut Function, statement: Value, slot: Slot) {
        let (part, numbers) = (part_accessed(function, statement), self.survey.pieces_of(slot));
        let number = numbers.start + self.survey.pieces[numbers].partition_point(|piece| piece.end() <= part.offset);
        let (variable, piece) = (Variable::new(number), self.survey.pieces[number]);
        let (block, offset) =
            (function.block_of(statement).expect("it is in a block"), (part.offset - piece.offset) as u32);
        let Some(stored) = function.operands(statement).get(1).map(|&stored| function.resolve(stored)) else {
            let whole = self.read(function, variable, statement);
            let value = Folder::before(function, self.context, statement).extract_part(whole, part.ty, offset);
            return function.replace(statement, value);
        };
        let value = if part.ty.bytes() == piece.ty.bytes() {
            Folder::before(function, self.context, statement).bitcast(stored, piece.ty)
        } else {
            let whole = self.read(function, variable, statement);
            Folder::before(function, self.context, statement).insert_part(whole, stored, offset)
        };
        if let Some(&Some(part)) = self.parts.get(number) {
            function.bind_before(statement, part, value);
        }
        function.remove(statement);
        self.current[number] = Some((block, value));
        self.definitions.push((variable, (block, value)));
        if let Some(name) = function.slots[slot].name.filter(|_| self.context.options.keeps_names) {
            function.value_names.entry(value).or_insert(name);
        }
    }

    /// The value of a piece just before a statement.
    fn read(&mut self, function: &mut Function, variable: Variable, position: Value) -> Value {
        let block = function.block_of(position).expect("it is in a block");
        if let Some((_, value)) = self.current[variable.index()].filter(|&(home, _)| home == block) {
            return value;
        }
        let (ty, base) = (self.survey.pieces[variable.index()].ty, function.operand(position, 0));
        let placeholder = Builder::before(function, position).load(ty, base, Access::untyped(1));
        self.current[variable.index()] = Some((block, placeholder));
        self.exposed.push((variable, placeholder));
        placeholder
    }

    fn connect_blocks(&self, function: &mut Function, dominators: &Dominators) {
        let count = self.survey.pieces.len();
        let (definitions, exposed) = (Groups::new(count, &self.definitions), Groups::new(count, &self.exposed));
        let mut updater = SsaUpdater::new(function, dominators);
        for variable in (0..count).map(Variable::new).filter(|&variable| !exposed[variable].is_empty()) {
            updater.begin(self.survey.pieces[variable.index()].ty, definitions[variable].iter().copied());
            let slot = slot_at(function, function.operand(exposed[variable][0], 0))
                .filter(|_| self.context.options.keeps_names);
            updater.name = slot.and_then(|(slot, _)| function.slots[slot].name);
            for &load in &exposed[variable] {
                let value = updater.value_at_start(function, function.block_of(load).expect("it is in a block"));
                function.replace(load, value);
            }
        }
    }
}
