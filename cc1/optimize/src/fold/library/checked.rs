//! The checking functions behind `_FORTIFY_SOURCE`. A check goes if it cannot fail: the room is unknown, or enough.

use xgcc_gimple::*;
use xgcc_support::Builtin::{self, *};

use crate::analysis::strings::{alternatives, lengths};
use crate::fold::Folder;

impl Folder<'_> {
    pub(super) fn fold_checked_call(&mut self, builtin: Builtin, arguments: &[Value]) -> Option<Value> {
        let plain = unchecked(builtin)?;
        match (builtin, arguments) {
            (MemcpyChk | MemmoveChk, &[destination, source, ..]) if destination == source => Some(destination),
            (StrcatChk | StrncatChk, &[destination, source, ..]) if self.length(source) == Some(0) => Some(destination),
            (StrcatChk, &[destination, source, room]) => {
                self.is_unknown(room).then(|| self.call(plain, &[destination, source]))?
            }
            (StrncatChk, &[destination, source, limit, room]) => match () {
                _ if self.is_unknown(room) || self.size(limit) == Some(0) => {
                    self.call(plain, &[destination, source, limit])
                }
                _ => (self.size(limit)? >= self.length(source)?)
                    .then(|| self.call(StrcatChk, &[destination, source, room]))?,
            },
            (StrcpyChk | StpcpyChk, &[destination, source, room]) => match () {
                _ if self.holds_string(room, source) => self.call(plain, &[destination, source]),
                _ => (builtin == StpcpyChk && self.is_result_unused()).then(|| self.call(StrcpyChk, arguments))?,
            },
            (SprintfChk | VsprintfChk, &[destination, flag, room, format, ref rest @ ..]) => {
                let printed = self.printed_string(format, if builtin == SprintfChk { rest } else { &[] });
                let fits = self.is_unknown(room) || printed.is_some_and(|string| self.holds_string(room, string));
                (fits && self.is_harmless(flag, format))
                    .then(|| self.call(plain, &[&[destination, format], rest].concat()))?
            }
            (SnprintfChk | VsnprintfChk, &[destination, limit, flag, room, format, ref rest @ ..]) => {
                (self.holds(room, limit) && self.is_harmless(flag, format))
                    .then(|| self.call(plain, &[&[destination, limit, format], rest].concat()))?
            }
            (_, &[destination, source, size, room]) if self.holds(room, size) => {
                self.call(plain, &[destination, source, size])
            }
            (MempcpyChk, _) => self.is_result_unused().then(|| self.call(MemcpyChk, arguments))?,
            (StpncpyChk, _) => self.is_result_unused().then(|| self.call(StrncpyChk, arguments))?,
            _ => None,
        }
    }

    fn is_unknown(&self, room: Value) -> bool {
        self.bits(room) == Some(self.ty(room).mask())
    }

    fn holds(&self, room: Value, size: Value) -> bool {
        let fits = |size: Value| self.decide(Condition::Leu, size, room) == Some(true);
        fits(size)
            || alternatives(self.function, size)
                .is_some_and(|sizes| sizes.into_iter().all(|size| self.size(size).is_some() && fits(size)))
    }

    fn holds_string(&self, room: Value, string: Value) -> bool {
        let longest = lengths(self.function, self.context.module, string).map(|(_, longest)| longest);
        self.is_unknown(room) || longest.zip(self.size(room)).is_some_and(|(longest, room)| longest < room)
    }

    /// A flag that is set also asks for checks of the format, which a format with no conversion but `%s` passes.
    fn is_harmless(&self, flag: Value, format: Value) -> bool {
        self.bits(flag) == Some(0) || self.string(format).is_some_and(|text| text == b"%s" || !text.contains(&b'%'))
    }
}

fn unchecked(builtin: Builtin) -> Option<Builtin> {
    Some(match builtin {
        MemcpyChk => Memcpy,
        MemmoveChk => Memmove,
        MempcpyChk => Mempcpy,
        MemsetChk => Memset,
        StrcpyChk => Strcpy,
        StpcpyChk => Stpcpy,
        StrcatChk => Strcat,
        StrncpyChk => Strncpy,
        StpncpyChk => Stpncpy,
        StrncatChk => Strncat,
        SprintfChk => Sprintf,
        SnprintfChk => Snprintf,
        VsprintfChk => Vsprintf,
        VsnprintfChk => Vsnprintf,
        _ => return None,
    })
}
