//! Writes a static library in the System V `ar` format: an index of symbols, a table of names, and the objects.

use object::{Object, ObjectSymbol};
use std::io;

const MAGIC: &[u8] = b"!<arch>\n";
const HEADER_SIZE: usize = 60;

pub struct Member {
    pub name: String,
    pub contents: Vec<u8>,
}

pub fn write(members: &[Member]) -> io::Result<Vec<u8>> {
    let mut body = Vec::new();
    let names: String = members.iter().map(|member| format!("{}/\n", member.name)).collect();
    append(&mut body, "//", names.as_bytes());
    let (mut symbol_names, mut symbol_places, mut name_offset) = (Vec::new(), Vec::new(), 0);
    for member in members {
        let file = object::File::parse(&*member.contents).map_err(io::Error::other)?;
        for symbol in file.symbols().filter(|symbol| symbol.is_global() && !symbol.is_undefined()) {
            symbol_names.extend([symbol.name_bytes().map_err(io::Error::other)?, b"\0"].concat());
            symbol_places.push(body.len());
        }
        append(&mut body, &format!("/{name_offset}"), &member.contents);
        name_offset += member.name.len() + "/\n".len();
    }

    let index_size = 4 * (1 + symbol_places.len()) + symbol_names.len();
    let body_start = MAGIC.len() + HEADER_SIZE + index_size.next_multiple_of(2);
    let numbers = std::iter::once(symbol_places.len()).chain(symbol_places.iter().map(|place| body_start + place));
    let index: Vec<u8> = numbers.flat_map(|number| (number as u32).to_be_bytes()).chain(symbol_names).collect();
    let mut archive = MAGIC.to_vec();
    append(&mut archive, "/", &index);
    archive.extend(body);
    Ok(archive)
}

/// The time, the owner and the group are zero, so that equal objects give equal archives.
fn append(archive: &mut Vec<u8>, name: &str, contents: &[u8]) {
    archive.extend(format!("{name:<16}{:<12}{:<6}{:<6}{:<8}{:<10}`\n", 0, 0, 0, 644, contents.len()).bytes());
    archive.extend(contents);
    archive.resize(archive.len().next_multiple_of(2), b'\n');
}
