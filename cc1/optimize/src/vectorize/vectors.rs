//! Shorthands for making vector statements.

use xgcc_gimple::{Code, Emit, Type, Value};

/// The vector of a scalar type. Pointers become integers.
pub fn vector_of(lane: Type, lanes: u32) -> Type {
    if lane.is_float() { lane } else { lane.as_integer() }.vector(lanes)
}

pub trait EmitVectors: Emit {
    fn build(&mut self, lanes: &[Value]) -> Value {
        let ty = vector_of(self.type_of(lanes[0]), lanes.len() as u32);
        let lanes: Vec<_> = lanes.iter().map(|&lane| self.bitcast(lane, ty.lane())).collect();
        self.emit(Code::BuildVector, ty, &lanes)
    }

    fn splat(&mut self, lane: Value, lanes: u32) -> Value {
        let ty = vector_of(self.type_of(lane), lanes);
        let lane = self.bitcast(lane, ty.lane());
        self.emit(Code::BuildVector, ty, &vec![lane; lanes as usize])
    }

    /// A vector of integer constants.
    fn numbers(&mut self, ty: Type, number: impl Fn(u32) -> i64) -> Value {
        let lanes: Vec<_> = (0..ty.lanes()).map(|lane| self.integer(ty.lane(), number(lane))).collect();
        self.emit(Code::BuildVector, ty, &lanes)
    }

    /// Each lane from its place in the two vectors.
    fn shuffle(&mut self, first: Value, second: Value, place: impl Fn(u32) -> u32) -> Value {
        let ty = self.type_of(first);
        let indices = self.numbers(ty.as_integer(), |lane| place(lane).into());
        self.emit(Code::Shuffle, ty, &[first, second, indices])
    }

    /// Each lane from its place in a run of vectors, which are taken in one at a time.
    fn pick(&mut self, vectors: &[Value], place: impl Fn(u32) -> u32) -> Value {
        let lanes = self.type_of(vectors[0]).lanes();
        let start = self.shuffle(vectors[0], vectors[1], |lane| place(lane) % (2 * lanes));
        (2..).zip(&vectors[2..]).fold(start, |done, (number, &next)| {
            self.shuffle(
                done,
                next,
                |lane| if place(lane) / lanes == number { lanes + place(lane) % lanes } else { lane },
            )
        })
    }

    /// Deals the lanes of a run of vectors out to as many others in turn, and gives the one of this number.
    fn deinterleave(&mut self, vectors: &[Value], number: u32) -> Value {
        let count = vectors.len() as u32;
        match vectors {
            [only] => *only,
            _ if count % 2 == 1 => self.pick(vectors, |lane| lane * count + number),
            _ => {
                let halve = |pair: &[Value]| self.shuffle(pair[0], pair[1], |lane| 2 * lane + number % 2);
                let halved: Vec<_> = vectors.chunks(2).map(halve).collect();
                self.deinterleave(&halved, number / 2)
            }
        }
    }

    /// The run of vectors that has a lane of each of these in turn.
    fn interleave(&mut self, vectors: &[Value]) -> Vec<Value> {
        let (count, lanes) = (vectors.len() as u32, self.type_of(vectors[0]).lanes());
        if count == 1 {
            return vectors.to_vec();
        }
        if count % 2 == 1 {
            let place = |position: u32| position % count * lanes + position / count;
            return (0..count).map(|number| self.pick(vectors, |lane| place(number * lanes + lane))).collect();
        }
        let every_other = |start: usize| vectors[start..].iter().step_by(2).copied().collect::<Vec<_>>();
        let (even, odd) = (self.interleave(&every_other(0)), self.interleave(&every_other(1)));
        let halves = even.into_iter().zip(odd).flat_map(|pair| [(pair, 0), (pair, lanes / 2)]);
        halves.map(|((even, odd), start)| self.shuffle(even, odd, |lane| start + lane / 2 + lane % 2 * lanes)).collect()
    }
}

impl<T: Emit> EmitVectors for T {}
