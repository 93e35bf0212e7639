//! [`Gty`] for numbers and text.

use std::ffi::OsStr;
use std::num::NonZeroU32;
use std::os::unix::ffi::OsStrExt;
use std::path::PathBuf;

use crate::containers::save_slice;
use crate::{Gty, Reader, Sink, saved_as};

macro_rules! numbers {
    ($($number:ty)*) => {$(
        impl Gty for $number {
            const SAVED_SIZE: Option<usize> = Some(size_of::<Self>());

            #[inline]
            fn save(&self, sink: &mut impl Sink) {
                sink.put(&self.to_le_bytes());
            }

            #[inline]
            fn restore(reader: &mut Reader) -> Option<Self> {
                reader.take(size_of::<Self>())?.try_into().ok().map(Self::from_le_bytes)
            }
        }
    )*};
}

numbers!(u8 u16 u32 u64 u128 usize i8 i16 i32 i64 i128 isize);
saved_as!(bool as u8, |&value| value.into(), |byte| Some(byte != 0));
saved_as!(NonZeroU32 as u32, |value| value.get(), NonZeroU32::new);

macro_rules! texts {
    ($($text:ty: $to_bytes:expr, $from_bytes:expr;)*) => {$(
        impl Gty for $text {
            fn save(&self, sink: &mut impl Sink) {
                let to_bytes: fn(&Self) -> &[u8] = $to_bytes;
                save_slice(to_bytes(self), sink);
            }

            fn restore(reader: &mut Reader) -> Option<Self> {
                let from_bytes: fn(&[u8]) -> Option<Self> = $from_bytes;
                from_bytes(reader.bytes()?)
            }
        }
    )*};
}

texts! {
    String: |text| text.as_bytes(), |bytes| String::from_utf8(bytes.to_vec()).ok();
    &'static str: |text| text.as_bytes(), |bytes| Some(String::from_utf8(bytes.to_vec()).ok()?.leak());
    PathBuf: |path| path.as_os_str().as_bytes(), |bytes| Some(OsStr::from_bytes(bytes).into());
}
