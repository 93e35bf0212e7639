//! Directives that define and describe symbols.

use object::elf;

use crate::assembler::Assembler;
use crate::cursor::Cursor;
use crate::message::{Result, show};
use crate::symbol::{Binding, Definition, Symbol, SymbolId, Version};
use crate::value::Value;

impl Assembler<'_> {
    pub(super) fn for_each_symbol(&mut self, cursor: &mut Cursor, change: impl Fn(&mut Symbol)) -> Result {
        self.list(cursor, |this, cursor| {
            let id = this.symbols.named(cursor.name()?);
            change(&mut this.symbols[id]);
            Ok(())
        })
    }

    /// `.globl`, `.local` or `.weak`. A weak symbol stays weak when it is also made global.
    pub(super) fn bind(&mut self, binding: Binding, cursor: &mut Cursor) -> Result {
        self.for_each_symbol(cursor, |symbol| {
            if binding != Binding::Global || !symbol.is_external() {
                symbol.binding = binding;
            }
        })
    }

    /// `.type name, @kind`
    pub(super) fn symbol_type(&mut self, cursor: &mut Cursor) -> Result {
        let id = self.symbols.named(cursor.name()?);
        cursor.accept(b',');
        cursor.peek();
        cursor.take_while(|byte| matches!(byte, b'@' | b'%'));
        let symbol = &mut self.symbols[id];
        symbol.kind = match cursor.name()? {
            b"function" if symbol.kind == elf::STT_GNU_IFUNC => symbol.kind,
            b"function" | b"STT_FUNC" => elf::STT_FUNC,
            b"object" | b"STT_OBJECT" | b"common" => elf::STT_OBJECT,
            b"tls_object" | b"STT_TLS" => elf::STT_TLS,
            b"notype" | b"STT_NOTYPE" => elf::STT_NOTYPE,
            b"gnu_indirect_function" | b"STT_GNU_IFUNC" => elf::STT_GNU_IFUNC,
            b"gnu_unique_object" => {
                symbol.binding = Binding::Unique;
                elf::STT_OBJECT
            }
            other => return Err(format!("unknown symbol type `{}'", show(other)).into()),
        };
        Ok(())
    }

    /// `.size name, expression`
    pub(super) fn symbol_size(&mut self, cursor: &mut Cursor) -> Result {
        let id = self.symbol_and_comma(cursor)?;
        let size = self.expression(cursor)?;
        self.set_size(id, size);
        Ok(())
    }

    /// `.set name, expression`
    pub(super) fn set(&mut self, may_redefine: bool, cursor: &mut Cursor) -> Result {
        let name = cursor.name()?;
        cursor.expect(b',')?;
        if may_redefine {
            return self.assign(name, cursor);
        }
        let (id, value) = (self.symbols.named(name), self.expression(cursor)?);
        self.symbols.define(id, Definition::Equated(value))
    }

    /// `name = expression`
    pub fn assign(&mut self, name: &[u8], cursor: &mut Cursor) -> Result {
        if name == b"." {
            return self.move_origin(cursor);
        }
        let mut ahead = *cursor;
        let text = ahead.rest_of_statement();
        if self.cpu.is_register(self, text) || self.register_aliases.contains(text) {
            self.register_aliases.define(name, text);
            *cursor = ahead;
            return Ok(());
        }
        self.register_aliases.remove(name);
        let (id, value) = (self.symbols.named(name), self.expression(cursor)?);
        self.symbols.equate(id, value)
    }

    /// `.comm name, size [, alignment]` and its kin. A local one gets its space at the end of `.bss`.
    pub(super) fn common(&mut self, directive: &[u8], cursor: &mut Cursor) -> Result {
        let id = self.symbol_and_comma(cursor)?;
        let size = u64::try_from(self.number(cursor)?).map_err(|_| "size is negative")?;
        let alignment = self.optional_number(cursor)?.map(|alignment| alignment.max(1) as u64);
        let is_thread_local = directive == b".tls_common";
        self.symbols[id].kind = if is_thread_local { elf::STT_TLS } else { elf::STT_OBJECT };
        if directive != b".lcomm" && self.symbols[id].binding != Binding::Local {
            let alignment = alignment.unwrap_or(size.next_power_of_two().min(16));
            let is_repeated = matches!(self.symbols[id].definition, Definition::Common { .. });
            let definition = Definition::Common { size, alignment, is_large: directive == b".largecomm" };
            return if is_repeated { Ok(()) } else { self.symbols.define(id, definition) };
        }
        let natural = if directive == b".lcomm" { 1 << size.clamp(1, 8).ilog2() } else { 1 };
        let selection = self.sections.selection;
        let home = self.sections.standard(if is_thread_local { ".tbss" } else { ".bss" });
        self.sections.selection.current = self.sections.subsection(home, 1);
        let aligned = self.align(alignment.unwrap_or(natural), None, u64::MAX);
        let place = self.sections.here();
        self.emit_run(Value::number(size as i64), 0);
        self.sections.selection = selection;
        self.set_size(id, Value::number(size as i64));
        aligned.and_then(|()| self.symbols.define(id, Definition::Label(place)))
    }

    /// `.weakref alias, target`: the target is weak if it is used only through the alias.
    pub(super) fn weak_reference(&mut self, cursor: &mut Cursor) -> Result {
        let alias = self.symbol_and_comma(cursor)?;
        let target = self.symbols.named(cursor.name()?);
        self.symbols[target].has_weak_alias = true;
        self.symbols.define(alias, Definition::Equated(Value::of(target)))
    }

    /// `.symver name, name@version [, remove]`
    pub(super) fn symbol_version(&mut self, cursor: &mut Cursor) -> Result {
        let symbol = self.symbol_and_comma(cursor)?;
        let versioned_name = cursor.loose_name()?.to_vec();
        if !versioned_name.contains(&b'@') {
            return Err(format!("missing version name in `{}'", show(&versioned_name)).into());
        }
        let treatment = if cursor.accept(b',') { cursor.word() } else { b"" };
        match treatment {
            b"" | b"remove" => {}
            b"local" => self.symbols[symbol].binding = Binding::Local,
            b"hidden" => self.symbols[symbol].visibility = elf::STV_HIDDEN,
            _ => return Err("only `local', `hidden' or `remove' may follow a version".into()),
        }
        let removes_original = treatment == b"remove";
        self.symbols.versions.push(Version { symbol, versioned_name, removes_original });
        Ok(())
    }

    fn symbol_and_comma(&mut self, cursor: &mut Cursor) -> Result<SymbolId> {
        let id = self.symbols.named(cursor.name()?);
        cursor.expect(b',').map(|()| id)
    }

    fn set_size(&mut self, id: SymbolId, size: Value) {
        self.symbols[id].size = Some(self.symbols.anonymous(Definition::Equated(size)));
    }
}
