//! Turns formatted output whose result is not used into the simplest call that prints the same. It works on the
//! whole unit, because a string that goes to `puts` needs a copy without its newline.

use xgcc_gimple::*;
use xgcc_support::Builtin;

use crate::Options;
use crate::analysis::strings::{lengths, string_at};
use crate::fold::known_call;

/// What a call prints.
enum Output {
    Character(Value),
    String(Value),
    /// A string and a newline.
    Line(Value),
}

pub fn simplify_output_calls(program: &mut Program, options: &Options) {
    for function in &mut program.functions {
        let statements = function.blocks().flat_map(|block| function.statements(block));
        let calls: Vec<_> =
            statements.filter_map(|call| Some((call, output_of(function, &program.module, call)?))).collect();
        let use_counts = (!calls.is_empty()).then(|| function.use_counts());
        for (call, (stream, output)) in calls {
            let is_unused = use_counts.as_ref().is_some_and(|counts| counts[call] == 0);
            if is_unused
                && (Printer { function, module: &mut program.module, options, call, stream }).print(output).is_some()
            {
                function.remove(call);
            }
        }
    }
}

/// The stream, unless that is standard output, and what goes there.
fn output_of(function: &Function, module: &Module, call: Value) -> Option<(Option<Value>, Output)> {
    use Builtin::{Fprintf, FprintfChk, FprintfUnlocked, Fputs, FputsUnlocked, Printf, PrintfChk, PrintfUnlocked};
    use Builtin::{Vfprintf, VfprintfChk, Vprintf, VprintfChk};
    let builtin = known_call(function, module, call)?;
    let (stream, format, rest) = match (builtin, &function.operands(call)[1..]) {
        (PrintfUnlocked, &[format, ref rest @ ..]) | (FprintfUnlocked, &[_, format, ref rest @ ..]) => {
            let printed = if rest.is_empty() { format } else { rest[0] };
            let is_plain = rest.is_empty() || string_at(function, module, format)? == b"%s";
            return (is_plain && string_at(function, module, printed)?.is_empty())
                .then_some((None, Output::String(printed)));
        }
        (FputsUnlocked, &[string, _]) => {
            return string_at(function, module, string)?.is_empty().then_some((None, Output::String(string)));
        }
        (Fputs, &[string, stream]) => {
            return lengths(function, module, string).map(|_| (Some(stream), Output::String(string)));
        }
        (Printf, &[format, ref rest @ ..]) | (PrintfChk, &[_, format, ref rest @ ..]) => (None, format, rest),
        (Fprintf, &[stream, format, ref rest @ ..]) | (FprintfChk, &[stream, _, format, ref rest @ ..]) => {
            (Some(stream), format, rest)
        }
        (Vprintf, &[format, _]) | (VprintfChk, &[_, format, _]) => (None, format, &[][..]),
        (Vfprintf, &[stream, format, _]) | (VfprintfChk, &[stream, _, format, _]) => (Some(stream), format, &[][..]),
        _ => return None,
    };
    let output = match (&string_at(function, module, format)?[..], rest) {
        (b"%c", &[character]) if function[character].ty == Type::I32 => Output::Character(character),
        (b"%s", &[string]) if function[string].ty.is_pointer() => Output::String(string),
        (b"%s\n", &[string]) if function[string].ty.is_pointer() && stream.is_none() => Output::Line(string),
        (text, []) if !text.contains(&b'%') => Output::String(format),
        _ => return None,
    };
    Some((stream, output))
}

struct Printer<'a> {
    function: &'a mut Function,
    module: &'a mut Module,
    options: &'a Options,
    call: Value,
    stream: Option<Value>,
}

impl Printer<'_> {
    fn print(&mut self, output: Output) -> Option<()> {
        use Builtin::{Fputc, Fputs, Fwrite, Putchar, Puts};
        let string = match (output, self.stream) {
            (Output::Character(character), Some(stream)) => return self.call(Fputc, &[character, stream]),
            (Output::Character(character), None) => return self.call(Putchar, &[character]),
            (Output::Line(string), _) => return self.call(Puts, &[string]),
            (Output::String(string), _) => string,
        };
        let length = lengths(self.function, self.module, string).filter(|(shortest, longest)| shortest == longest);
        match (string_at(self.function, self.module, string).as_deref(), length, self.stream) {
            (Some([]), ..) => Some(()),
            (Some(&[only]), ..) => {
                let character = self.function.constant(Type::I32, only.into());
                self.print(Output::Character(character))
            }
            (Some([line @ .., b'\n']), _, None) if self.module.library_function(Puts).is_some() => {
                let line = self.add_string(line);
                self.call(Puts, &[line])
            }
            (_, Some((length, _)), Some(stream)) if !self.options.for_size => {
                let mut builder = Builder::before(self.function, self.call);
                let arguments = [string, builder.word(1), builder.word(length as i64), stream];
                self.call(Fwrite, &arguments)
            }
            (.., stream) => self.call(Fputs, &[string, stream?]),
        }
    }

    fn call(&mut self, builtin: Builtin, arguments: &[Value]) -> Option<()> {
        let callee = self.module.library_function(builtin).filter(|&symbol| symbol != self.function.symbol)?;
        Builder::before(self.function, self.call).call_library(callee, builtin, arguments);
        Some(())
    }

    fn add_string(&mut self, text: &[u8]) -> Value {
        let (name, initializer) = (
            format!(".LC{}", self.module.symbols.len()),
            Data { chunks: vec![(0, [text, &[0]].concat())], relocations: Vec::new() },
        );
        let mut data = SymbolData::constant_data(name, text.len() as u64 + 1, 1, initializer);
        data.flags |= SymbolFlags::STRING;
        self.function.address(AddressBase::Symbol(self.module.symbols.push(data)), 0)
    }
}
