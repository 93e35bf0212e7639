//! Writes functions of a few arithmetic statements, as GIMPLE text.
//!
//! A rule needs certain operations to meet, often on equal operands and related constants. So each function draws
//! from a small palette of operations, types and numbers, and uses its values again.

use crate::dice::Random;
use xgcc_gimple::Type;

/// The floating-point constants and arguments.
pub const REALS: [f64; 16] = {
    let (infinity, tiny) = (f64::INFINITY, f64::MIN_POSITIVE);
    [0.0, -0.0, 1.0, -1.0, 2.0, 0.5, 3.0, 0.1, -127.5, 16_777_217.0, 3e38, 1e-45, tiny, infinity, -infinity, f64::NAN]
};
const INTEGERS: [Type; 5] = [Type::I8, Type::I16, Type::I32, Type::I64, Type::I128];
const ORDERS: [&str; 10] = ["==", "!=", "<", "<=", ">", ">=", "<u", "<=u", ">u", ">=u"];
const REAL_ORDERS: [&str; 14] =
    ["==", "!=", "<", "<=", ">", ">=", "ord", "unord", "u==", "<>", "u<", "u<=", "u>", "u>="];

#[derive(Clone, Copy)]
enum Form {
    /// With the flag that it may have.
    Infix(&'static str, &'static str),
    Shift(&'static str, &'static str),
    Unary(&'static str),
    Binary(&'static str),
    Conversion,
    Selection,
}

#[rustfmt::skip]
const INTEGER_FORMS: [Form; 30] = {
    use Form::*;
    [
        Infix("+", "nsw"), Infix("+", "nuw"), Infix("-", "nsw"), Infix("-", "nuw"), Infix("*", "nsw"), Infix("*", "nuw"),
        Infix("/", "exact"), Infix("/u", "exact"), Infix("%", ""), Infix("%u", ""),
        Infix("&", ""), Infix("&", ""), Infix("|", ""), Infix("^", ""),
        Shift("<<", "nsw"), Shift(">>", "exact"), Shift(">>u", "exact"), Shift("r<<", ""), Shift("r>>", ""),
        Unary("NEGATE_EXPR"), Unary("BIT_NOT_EXPR"), Unary("ABS_EXPR"),
        Binary("MIN_EXPR"), Binary("MAX_EXPR"), Binary("UMIN_EXPR"), Binary("UMAX_EXPR"),
        Conversion, Conversion, Selection, Selection,
    ]
};
#[rustfmt::skip]
const REAL_FORMS: [Form; 12] = {
    use Form::*;
    [
        Infix("+", ""), Infix("-", ""), Infix("*", ""), Infix("/", ""), Unary("NEGATE_EXPR"), Unary("ABS_EXPR"),
        Binary("MIN_EXPR"), Binary("MAX_EXPR"), Binary("COPYSIGN"), Conversion, Conversion, Selection,
    ]
};

/// A function of two parameters. Some compute only after a test, from which the folder learns a range or an order.
pub fn function(number: usize, random: &mut Random) -> String {
    let all = [&INTEGERS[..], &[Type::I8, Type::I8, Type::I32, Type::I64, Type::F32, Type::F64]].concat();
    let types = [random.pick(&all), random.pick(&all)];
    let mut writer = Writer {
        forms: (0..1 + random.below(4)).map(|_| random.pick(&INTEGER_FORMS)).collect(),
        numbers: [random.below(9) as u128, 1 << random.below(9), u128::from(random.bits() >> random.below(64))],
        values: vec![(types[0], "a".into()), (types[0], "b".into())],
        text: String::new(),
        types,
        random,
    };
    let is_guarded = writer.random.one_in(4);
    if is_guarded {
        let test = writer.comparison(1);
        writer.text += &format!("if ({test})\ngoto <bb 3>;\nelse\ngoto <bb 4>;\n<bb 3> :\n");
    }
    let (ty, depth) = (writer.random.pick(&[Type::BOOL, types[0], types[0], types[1]]), 2 + writer.random.below(3));
    let result = writer.statement(ty, depth);
    let otherwise = if is_guarded { "<bb 4> :\nUNREACHABLE <>;\n" } else { "" };
    format!("{ty} f{number} ({0} a, {0} b)\n{{\n{1}return {result};\n{otherwise}}}\n", types[0], writer.text)
}

struct Writer<'a> {
    random: &'a mut Random,
    types: [Type; 2],
    forms: Vec<Form>,
    numbers: [u128; 3],
    values: Vec<(Type, String)>,
    text: String,
}

impl Writer<'_> {
    fn operand(&mut self, ty: Type, depth: usize) -> String {
        let known: Vec<_> = self.values.iter().filter(|value| value.0 == ty).map(|value| &value.1).collect();
        match known.is_empty() {
            false if depth == 0 || self.random.one_in(3) => self.random.pick(&known).clone(),
            true if depth == 0 && ty != Type::BOOL => self.conversion(ty, self.types[0], 0),
            _ => self.statement(ty, depth.max(1)),
        }
    }

    fn operand_or_constant(&mut self, ty: Type, depth: usize, rarity: usize) -> String {
        if self.random.one_in(rarity) { self.constant(ty) } else { self.operand(ty, depth) }
    }

    fn pair(&mut self, ty: Type, depth: usize) -> (String, String) {
        (self.operand_or_constant(ty, depth, 8), self.operand_or_constant(ty, depth, 2))
    }

    fn statement(&mut self, ty: Type, depth: usize) -> String {
        let (form, below) = (self.form(ty), depth - 1);
        let (text, flag) = match form {
            _ if ty == Type::BOOL && (below == 0 || !self.random.one_in(3)) => return self.comparison(depth),
            Form::Infix(operator, flag) => {
                let (left, right) = self.pair(ty, below);
                (format!("{left} {operator} {right}"), flag)
            }
            Form::Shift(operator, flag) => {
                let count = match self.random.one_in(4) {
                    true => self.operand(ty, below),
                    false => (self.number(ty) % u128::from(ty.bits())).to_string(),
                };
                (format!("{} {operator} {count}", self.operand_or_constant(ty, below, 10)), flag)
            }
            Form::Unary(name) => (format!("{name} <{}>", self.operand(ty, below)), ""),
            Form::Binary(name) => {
                let (left, right) = self.pair(ty, below);
                (format!("{name} <{left}, {right}>"), "")
            }
            Form::Conversion => {
                let from = self.random.pick(&[self.types[0], self.types[1], self.types[0], self.types[1], Type::BOOL]);
                return self.conversion(ty, from, below);
            }
            Form::Selection => {
                let test = self.operand(Type::BOOL, below);
                let [first, second] = [0, 1].map(|_| self.operand_or_constant(ty, below.min(1), 3));
                (format!("COND_EXPR <{test}, {first}, {second}>"), "")
            }
        };
        let has_flag = !flag.is_empty() && self.random.one_in(2);
        self.define(ty, &format!("{text}; {}", if has_flag { format!("[{flag}]") } else { String::new() }))
    }

    fn form(&mut self, ty: Type) -> Form {
        match ty {
            Type::BOOL => {
                self.random.pick(&[Form::Infix("&", ""), Form::Infix("|", ""), Form::Infix("^", ""), Form::Selection])
            }
            _ if ty.is_float() => self.random.pick(&REAL_FORMS),
            _ if ty != self.types[0] && self.random.one_in(2) => Form::Conversion,
            _ if self.random.one_in(8) => self.random.pick(&INTEGER_FORMS),
            _ => self.random.pick(&self.forms),
        }
    }

    fn comparison(&mut self, depth: usize) -> String {
        let ty = self.random.pick(&[self.types[0], self.types[0], self.types[1]]);
        let operator = if ty.is_float() { self.random.pick(&REAL_ORDERS) } else { self.random.pick(&ORDERS) };
        let (left, right) = self.pair(ty, depth - 1);
        self.define(Type::BOOL, &format!("{left} {operator} {right};"))
    }

    fn conversion(&mut self, ty: Type, from: Type, depth: usize) -> String {
        let from = if from == Type::BOOL && ty.is_float() { self.types[0] } else { from };
        let names = match (from.is_float(), ty.is_float()) {
            _ if from == ty => return self.operand(ty, depth),
            (true, true) => ["FLOAT_CONVERT"; 2],
            (true, false) => ["FIX_TRUNC_EXPR", "UFIX_TRUNC_EXPR"],
            (false, true) => ["FLOAT_EXPR", "UFLOAT_EXPR"],
            _ if from == Type::BOOL => ["ZERO_EXTEND"; 2],
            _ if from.bits() < ty.bits() => ["SIGN_EXTEND", "ZERO_EXTEND"],
            _ => ["TRUNCATE"; 2],
        };
        let text = format!("{} <{}>;", self.random.pick(&names), self.operand(from, depth));
        self.define(ty, &text)
    }

    fn constant(&mut self, ty: Type) -> String {
        match ty {
            Type::BOOL => self.random.one_in(2).to_string(),
            _ if ty.is_float() => format!("{:?}:{ty}", self.random.pick(&REALS)),
            _ => format!("{}:{ty}", ty.sign_extend(self.number(ty))),
        }
    }

    fn number(&mut self, ty: Type) -> u128 {
        let (base, width) = (self.random.pick(&self.numbers), u128::from(ty.bits()));
        let (below, highest) = (base.wrapping_sub(1), ty.mask() >> 1);
        let related = [base, base, base, below, base + 1, base.wrapping_neg(), !base, width.wrapping_sub(base)];
        let edges = [0, 0, 1, u128::MAX, highest, highest + 1, width, width - 1];
        let choices = if self.random.one_in(3) { edges } else { related };
        self.random.pick(&choices)
    }

    fn define(&mut self, ty: Type, text: &str) -> String {
        let name = format!("t{}", self.values.len());
        self.text += &format!("{ty} {name} = {text}\n");
        self.values.push((ty, name.clone()));
        name
    }
}
