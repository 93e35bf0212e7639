//! The straight-line vectoriser.
//!
//! It starts from stores to neighbouring elements, and follows their values back for as long as all lanes do the same
//! thing. Loads of neighbours end a branch, and so does anything else, by being put together from its scalars. The
//! vector statements go where the last store was. Scalars that have other uses stay, and save nothing.

use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use xgcc_gimple::BinaryOperation::*;
use xgcc_gimple::*;

use super::linear::{Terms, address_of};
use super::vectors::{EmitVectors, vector_of};
use super::{is_lane_type, register_bytes, report};
use crate::Context;
use crate::analysis::alias::{Aliases, Reference};
use crate::fold::is_commutative;

/// How many operations deep values are followed.
const DEPTH: u32 = 10;
/// How many statements an access may be moved across.
const REACH: usize = 200;

/// One scalar for each lane.
type Pack = SmallVec<[Value; 8]>;

pub fn vectorize_blocks(function: &mut Function, context: &Context) -> bool {
    // A vector could carry a reference over a safe point unseen.
    if register_bytes(function, context, Type::F32).is_none() || function.flags.contains(FunctionFlags::HAS_REFERENCES)
    {
        return false;
    }
    let runs: Vec<_> = function.blocks().flat_map(|block| runs_of_stores(function, block)).collect();
    if runs.is_empty() {
        return false;
    }
    let (aliases, mut use_counts, mut changed) = (Aliases::compute(function, context), function.use_counts(), false);
    for run in runs {
        let (lane, mut rest) = (stored_type(function, run[0]), &run[..]);
        let room = register_bytes(function, context, vector_of(lane, 2).lane()).unwrap_or(0);
        while rest.len() > 1 {
            let sizes = [32, 16, 8].into_iter().filter(|&bytes| bytes <= room && (bytes > 8 || lane.is_float()));
            let mut counts =
                sizes.map(|bytes| (bytes / lane.bytes()) as usize).filter(|count| (2..=rest.len()).contains(count));
            let packed =
                counts.find(|&count| Packer::try_stores(function, context, &aliases, &mut use_counts, &rest[..count]));
            (changed, rest) = (changed || packed.is_some(), &rest[packed.unwrap_or(2)..]);
        }
    }
    changed
}

fn stored_type(function: &Function, store: Value) -> Type {
    function[function.operand(store, 1)].ty
}

/// The stores of a block that fill runs of memory, each run in the order of its addresses.
fn runs_of_stores(function: &Function, block: Block) -> Vec<Vec<Value>> {
    let is_store =
        |&value: &Value| matches!(function[value].code, Code::Store(_)) && is_lane_type(stored_type(function, value));
    if function.statements(block).filter(is_store).nth(1).is_none() {
        return Vec::new();
    }
    let (mut groups, mut stores) = (FxHashMap::<(Terms, Type), usize>::default(), Vec::new());
    for store in function.statements(block).filter(is_store) {
        let Some((terms, offset)) = address_of(function, store) else { continue };
        let (fresh, ty) = (groups.len(), vector_of(stored_type(function, store), 1));
        stores.push((*groups.entry((terms, ty)).or_insert(fresh), offset, store));
    }
    stores.sort_unstable();
    let follows = |a: &(usize, i64, Value), b: &(usize, i64, Value)| {
        a.0 == b.0 && a.1 + i64::from(stored_type(function, a.2).bytes()) == b.1
    };
    stores.chunk_by(follows).filter(|run| run.len() > 1).map(|run| run.iter().map(|store| store.2).collect()).collect()
}

/// One attempt. The vector statements are made in place, and removed again if they do not pay.
struct Packer<'a> {
    function: &'a mut Function,
    context: &'a Context<'a>,
    aliases: &'a Aliases<'a>,
    last_store: Value,
    made: Vec<Value>,
    vectors: FxHashMap<Pack, Value>,
    /// The scalars that vectors stand for, each after its operands.
    replaced: Vec<Value>,
}

impl<'a> Packer<'a> {
    fn try_stores(
        function: &'a mut Function,
        context: &'a Context<'a>,
        aliases: &'a Aliases<'a>,
        use_counts: &mut SecondaryMap<Value, u32>,
        stores: &[Value],
    ) -> bool {
        let values: Pack = stores.iter().map(|&store| function.operand(store, 1)).collect();
        // A pair of words is as quickly done in two registers, and is often read back one at a time.
        let is_word_pair = values.len() == 2 && !function[values[0]].ty.is_float();
        if is_word_pair && !values.iter().all(|&value| function.as_constant(value).is_some()) {
            return false;
        }
        let Some(last_store) = meeting_point(function, aliases, stores) else { return false };
        let (made, vectors, replaced) = Default::default();
        let mut packer = Packer { function, context, aliases, last_store, made, vectors, replaced };
        let vector = packer.vector(&values, DEPTH);
        let (pointer, access) = packer.place_of(stores, stores[0]);
        packer.store(pointer, access, vector);
        packer.replaced.extend(stores);
        packer.settle(use_counts)
    }

    /// Keeps whichever of the two forms is cheaper.
    fn settle(self, use_counts: &mut SecondaryMap<Value, u32>) -> bool {
        let Packer { function, context, made, replaced, .. } = self;
        let mut lost = FxHashMap::<Value, i64>::default();
        made.iter()
            .flat_map(|&value| function.operands(value))
            .for_each(|&operand| *lost.entry(operand).or_default() -= 1);
        let mut dead = Vec::new();
        for &value in replaced.iter().rev() {
            if lost.get(&value).copied().unwrap_or(0) == i64::from(use_counts[value]) && !dead.contains(&value) {
                function.operands(value).iter().for_each(|&operand| *lost.entry(operand).or_default() += 1);
                dead.insert(0, value);
            }
        }
        let costs = context.target.cost(function, &made).zip(context.target.cost(function, &dead));
        let percent = if context.options.level >= 3 { 90 } else { 70 };
        let pays = costs.is_some_and(|(vector, scalar)| vector * 100 <= scalar * percent);
        if pays {
            let (location, bytes) =
                (function.source_location(self.last_store), stored_type(function, made[made.len() - 1]).bytes());
            report(function, context, location, Ok(format!("basic block part vectorized using {bytes} byte vectors")));
            lost.into_iter()
                .for_each(|(value, count)| use_counts[value] = (i64::from(use_counts[value]) - count) as u32);
        }
        match pays {
            true => dead.into_iter().for_each(|value| crate::memory::remove_displaced(function, value)),
            false => made.into_iter().for_each(|value| function.remove(value)),
        }
        pays
    }

    fn vector(&mut self, pack: &Pack, depth: u32) -> Value {
        if let Some(&known) = self.vectors.get(pack) {
            return known;
        }
        let block = self.function.block_of(self.last_store);
        let is_here = pack.iter().all(|&lane| self.function.block_of(lane) == block);
        let is_uniform = pack.iter().all(|&lane| lane == pack[0]);
        let packed = if is_here && !is_uniform && depth > 0 {
            self.loads(pack).or_else(|| self.arithmetic(pack, depth))
        } else {
            None
        };
        if packed.is_some() {
            self.replaced.extend(pack);
        }
        let vector = packed
            .unwrap_or_else(|| if is_uniform { self.splat(pack[0], pack.len() as u32) } else { self.build(pack) });
        self.vectors.insert(pack.clone(), vector);
        vector
    }

    /// The type of a pack's vector, if it has registers.
    fn type_for(&self, pack: &Pack) -> Option<Type> {
        let lane = self.function[pack[0]].ty;
        let ty = vector_of(lane, pack.len() as u32);
        let fits = || {
            register_bytes(self.function, self.context, ty.lane()).is_some_and(|room| (4..=room).contains(&ty.bytes()))
        };
        let is_alike = pack.iter().all(|&other| self.function[other].ty == lane);
        (is_lane_type(lane) && lane != Type::BOOL && is_alike && fits()).then_some(ty)
    }

    /// Loads that cover a run of memory, in any order.
    fn loads(&mut self, pack: &Pack) -> Option<Value> {
        let (function, ty) = (&*self.function, self.type_for(pack)?);
        let addresses: Vec<_> = pack.iter().map(|&load| address_of(function, load)).collect::<Option<_>>()?;
        let (first, lowest) = pack.iter().zip(&addresses).min_by_key(|(_, address)| address.1)?;
        let size = i64::from(ty.lane().bytes());
        let place = |(terms, offset): &(Terms, i64)| {
            (*terms == lowest.0 && (offset - lowest.1) % size == 0).then(|| (offset - lowest.1) / size)
        };
        let places: Vec<_> = addresses.iter().map(place).collect::<Option<_>>()?;
        (places.iter().max() == Some(&(pack.len() as i64 - 1)) && !follows_store(function, *first, &lowest.0))
            .then_some(())?;
        let position = meeting_point(function, self.aliases, pack)?;
        let (pointer, access) = self.place_of(pack, *first);
        let vector = Builder::before(self.function, position).load(ty, pointer, access);
        self.made.push(vector);
        Some(if places.iter().copied().eq(0..pack.len() as i64) {
            vector
        } else {
            self.shuffle(vector, vector, |lane| places[lane as usize] as u32)
        })
    }

    /// How one vector reaches the memory of some accesses.
    fn place_of(&self, accesses: &[Value], lowest: Value) -> (Value, Access) {
        let how = |access: Value| match self.function[access].code {
            Code::Load(how) | Code::Store(how) => how,
            _ => unreachable!("it is an access"),
        };
        let is_one_set = accesses.iter().all(|&access| how(access).alias_set == how(lowest).alias_set);
        let alias_set = if is_one_set { how(lowest).alias_set } else { AliasSet::ANY };
        (self.function.operand(lowest, 0), Access { alias_set, ..how(lowest) })
    }

    fn arithmetic(&mut self, pack: &Pack, depth: u32) -> Option<Value> {
        let (ty, code) = (self.type_for(pack)?, self.function[pack[0]].code);
        let is_sum = |&lane: &Value| matches!(self.function[lane].code, Code::Binary(Add | Subtract));
        let is_alike = pack.iter().all(|&lane| self.function[lane].code == code);
        let is_supported = match code {
            Code::Binary(Divide(_)) => ty.is_float(),
            Code::Binary(operation) => !matches!(operation, Remainder(_) | MultiplyHigh(_) | PointerPlus),
            Code::Unary(_) => true,
            Code::Convert(conversion) => conversion != Conversion::Bitcast,
            _ => false,
        };
        (is_supported && (is_alike || pack.iter().all(is_sum))).then_some(())?;
        let sides = self.operand_packs(pack);
        let is_shared_count = |side: usize| {
            side == 1
                && matches!(code, Code::Binary(ShiftLeft | ShiftRight(_) | RotateLeft | RotateRight))
                && sides[1].iter().all(|&count| count == sides[1][0])
        };
        let is_fit = |side: usize| {
            is_shared_count(side) || self.type_for(&sides[side]).is_some_and(|own| own == ty || sides.len() == 1)
        };
        (0..sides.len()).all(is_fit).then_some(())?;
        let input =
            |side: usize| if is_shared_count(side) { sides[1][0] } else { self.vector(&sides[side], depth - 1) };
        let inputs: Vec<_> = (0..sides.len()).map(input).collect();
        if is_alike {
            return Some(self.emit(code, ty, &inputs));
        }
        self.sums_and_differences(pack, inputs[0], inputs[1])
    }

    /// Adding the negated lanes gives the same bits as subtracting them, and raises the same exceptions.
    fn sums_and_differences(&mut self, pack: &Pack, left: Value, right: Value) -> Option<Value> {
        let adds: Vec<_> = pack.iter().map(|&lane| self.function[lane].code == Code::Binary(Add)).collect();
        let negated = self.unary(UnaryOperation::Negate, right);
        let signed =
            self.shuffle(right, negated, |lane| if adds[lane as usize] { lane } else { lane + pack.len() as u32 });
        Some(self.binary(Add, left, signed))
    }

    /// The packs of the operands. Where it may, each lane puts first the operand that is more like the first lane's.
    fn operand_packs(&self, pack: &Pack) -> Vec<Pack> {
        let (function, leader) = (&*self.function, self.function.operands(pack[0]));
        let likeness = |a: Value, b: Value| match (address_of(function, a), address_of(function, b)) {
            _ if a == b => 3,
            (Some(a), Some(b)) => 1 + u32::from(a.0 == b.0),
            _ => u32::from(std::mem::discriminant(&function[a].code) == std::mem::discriminant(&function[b].code)),
        };
        let is_exchanged = |lane: Value| match (function[lane].code, function.operands(lane)) {
            (Code::Binary(operation), &[left, right])
                if is_commutative(operation)
                    && (!function[lane].ty.is_float() || matches!(operation, Add | Multiply)) =>
            {
                likeness(right, leader[0]) + likeness(left, leader[1])
                    > likeness(left, leader[0]) + likeness(right, leader[1])
            }
            _ => false,
        };
        let side = |side: usize| {
            pack.iter().map(|&lane| function.operand(lane, side ^ usize::from(is_exchanged(lane)))).collect()
        };
        (0..leader.len()).map(side).collect()
    }
}

impl Emit for Packer<'_> {
    fn function(&mut self) -> &mut Function {
        self.function
    }

    fn emit_with(&mut self, code: Code, ty: Type, operands: &[Value], _: StatementFlags) -> Value {
        let value = Builder::before(self.function, self.last_store).emit(code, ty, operands);
        self.made.push(value);
        value
    }
}

/// The last of some loads or stores of one block, if the others can wait for it.
fn meeting_point(function: &Function, aliases: &Aliases, accesses: &[Value]) -> Option<Value> {
    let earlier = std::iter::successors(Some(accesses[0]), |&value| function.previous(value)).take(REACH);
    let first = earlier.filter(|value| accesses.contains(value)).last()?;
    let (mut waiting, mut left) = (Vec::new(), accesses.to_vec());
    for statement in std::iter::successors(Some(first), |&value| function.next(value)).take(REACH) {
        if left.contains(&statement) {
            left.retain(|&access| access != statement);
            if left.is_empty() {
                return Some(statement);
            }
            let written = Reference::written_by(function, statement);
            waiting.push((written.or(Reference::read_by(function, statement))?, written.is_some()));
            continue;
        }
        let (writes, reads) = (function.may_write_memory(statement), function.may_read_memory(statement));
        let is_disturbed = |(reference, is_store): &(Reference, bool)| {
            writes && aliases.may_write(function, statement, reference)
                || reads && *is_store && aliases.may_read(function, statement, reference)
        };
        (!waiting.iter().any(is_disturbed)).then_some(())?;
    }
    None
}

/// A vector load must wait long for scalar stores to the same memory that have only just been made.
fn follows_store(function: &Function, load: Value, terms: &Terms) -> bool {
    let mut earlier = std::iter::successors(function.previous(load), |&value| function.previous(value)).take(REACH / 8);
    earlier.any(|other| {
        matches!(function[other].code, Code::Store(_))
            && !stored_type(function, other).is_vector()
            && address_of(function, other).is_some_and(|address| address.0 == *terms)
    })
}
