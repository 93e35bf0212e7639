//! The benchmark's input files, generated from a fixed seed so that none has to be stored.

use std::f64::consts::TAU;
use std::path::Path;

pub fn write_all(directory: &Path) -> std::io::Result<()> {
    let mut random = Random(1);
    let files = [
        ("workload.lua", include_bytes!("workload.lua").to_vec()),
        ("workload.sql", include_bytes!("workload.sql").to_vec()),
        ("text", text(&mut random)),
        ("sound.pcm", sound(&mut random)),
        ("picture.ppm", picture(&mut random)),
        ("tree.xml", markup(&mut random)),
    ];
    files.iter().try_for_each(|(name, bytes)| std::fs::write(directory.join(name), bytes))
}

/// A xorshift generator.
struct Random(u64);

impl Random {
    fn below(&mut self, limit: usize) -> usize {
        self.0 ^= self.0 << 13;
        self.0 ^= self.0 >> 7;
        self.0 ^= self.0 << 17;
        (self.0 >> 16) as usize % limit
    }

    /// Like `below`, but small numbers are far more frequent.
    fn skewed(&mut self, limit: usize) -> usize {
        (0..3).fold(limit, |limit, _| self.below(limit) + 1) - 1
    }
}

/// Lines of made-up words, with repeated phrases for compressors to find.
fn text(random: &mut Random) -> Vec<u8> {
    let mut word = || (0..2 + random.below(9)).map(|_| b'a' + random.skewed(26) as u8).collect::<Vec<_>>();
    let vocabulary: Vec<_> = (0..5000).map(|_| word()).collect();
    let mut text = Vec::new();
    while text.len() < 8 << 20 {
        if text.len() > 1000 && random.below(10) == 0 {
            let start = text.len() - 100 - random.skewed(text.len() - 100);
            text.extend_from_within(start..start + random.below(100));
        }
        text.extend(&vocabulary[random.skewed(vocabulary.len())]);
        text.push(if random.below(12) == 0 { b'\n' } else { b' ' });
    }
    text
}

/// The same kind of text, in elements with attributes, name spaces and entities.
fn markup(random: &mut Random) -> Vec<u8> {
    let mut xml = String::from("<!DOCTYPE book [<!ENTITY and 'and so on'>]>\n<book xmlns:n='urn:notes'>\n");
    for (number, line) in String::from_utf8_lossy(&text(random)).lines().enumerate() {
        let (first, rest) = line.split_at(random.below(line.len() + 1));
        let kind = random.skewed(20);
        xml += &format!(
            "<part{kind} number='{number}' n:size='{}'>{first}&amp;<n:b>{rest}</n:b>&and;</part{kind}>\n",
            line.len()
        );
    }
    (xml + "</book>\n").into_bytes()
}

/// Forty seconds of fading notes over a little noise, in 16-bit stereo.
fn sound(random: &mut Random) -> Vec<u8> {
    const RATE: usize = 44_100;
    let mut samples = Vec::new();
    for _ in 0..160 {
        let pitch = 110.0 * (random.below(48) as f64 / 12.0).exp2();
        for time in (0..RATE / 4).map(|index| index as f64 / RATE as f64) {
            for overtone in [2.0, 3.0] {
                let wave = (TAU * pitch * time).sin() + 0.4 * (TAU * overtone * pitch * time).sin();
                let sample = 12_000.0 * wave * (-6.0 * time).exp() + random.below(400) as f64;
                samples.extend((sample as i16).to_le_bytes());
            }
        }
    }
    samples
}

/// Gradients, hard edges and grain.
fn picture(random: &mut Random) -> Vec<u8> {
    const SIDE: usize = 3000;
    let mut bytes = format!("P6 {SIDE} {SIDE} 255\n").into_bytes();
    for (row, column) in (0..SIDE * SIDE).map(|index| (index / SIDE, index % SIDE)) {
        let colours = [(row * row + column * column) / 3000, (row / 40) ^ (column / 25), (row + 2 * column) / 16];
        bytes.extend(colours.map(|colour| (colour % 230 + random.below(24)) as u8));
    }
    bytes
}
