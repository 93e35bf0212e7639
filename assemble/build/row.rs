//! Expands one row of an instruction file into forms. The notation is described at the top of `general.txt`.

use crate::form::class::*;
use crate::form::{Form, MOST_OPERANDS, Map, Role, Scheme};

const CONDITIONS: &str = "o no b|c|nae ae|nb|nc e|z ne|nz be|na a|nbe s ns p|pe np|po l|nge ge|nl le|ng g|nle";

/// The first eight exist in SSE; all of them in AVX.
const COMPARISONS: &str = "eq|eq_oq lt|lt_os le|le_os unord|unord_q neq|neq_uq nlt|nlt_us nle|nle_us ord|ord_q eq_uq nge ngt \
    false neq_oq ge gt true eq_os lt_oq le_oq unord_s neq_us nlt_uq nle_uq ord_s eq_us nge_uq ngt_uq false_os neq_os \
    ge_oq gt_oq true_us";

/// One of the variants that a row stands for.
#[derive(Clone, Copy)]
struct Variant {
    /// The size letter, if the row has sizes.
    size: Option<char>,
    scheme: Scheme,
    is_mmx: bool,
    /// Whether the name gets a `v` before it.
    is_derived: bool,
    /// Whether a second source in `vvvv` is added.
    adds_source: bool,
}

/// The forms of a row, each with the mnemonics that can choose it.
pub fn expand(line: &str) -> Result<Vec<(Vec<String>, Form)>, String> {
    let columns: Vec<&str> = line.split_whitespace().collect();
    let [names, variant_list, operands, encoding @ ..] = &columns[..] else { return Err("too few columns".to_owned()) };
    let mut forms = Vec::new();
    for variant in variants(variant_list)? {
        let mut form = parse_encoding(encoding, variant)?;
        parse_operands(operands, variant, &mut form)?;
        for (names, form) in fill_placeholder(names, form) {
            let prefix = if variant.is_derived { "v" } else { "" };
            let suffixes =
                std::iter::once(String::new()).chain(variant.size.map(|size| size.to_ascii_lowercase().to_string()));
            let spellings = suffixes.flat_map(|suffix| names.iter().map(move |name| format!("{prefix}{name}{suffix}")));
            forms.push((spellings.collect(), form));
        }
    }
    Ok(forms)
}

fn variants(list: &str) -> Result<Vec<Variant>, String> {
    let plain = Variant { size: None, scheme: Scheme::Legacy, is_mmx: false, is_derived: false, adds_source: false };
    let mut variants = Vec::new();
    for word in list.split(',') {
        let vex = |scheme, is_derived| Variant { scheme, is_derived, adds_source: word.ends_with('3'), ..plain };
        match word {
            "-" => variants.push(plain),
            "mmx" => variants.push(Variant { is_mmx: true, ..plain }),
            "x" => variants.push(vex(Scheme::Vex128, false)),
            "y" => variants.push(vex(Scheme::Vex256, false)),
            "s2" | "s3" => variants.extend([plain, vex(Scheme::Vex128, true)]),
            "v2" | "v3" => variants.extend([plain, vex(Scheme::Vex128, true), vex(Scheme::Vex256, true)]),
            _ if word.chars().all(|letter| "bwlqQ".contains(letter)) => {
                let unsized_variants = if variants.is_empty() { vec![plain] } else { variants };
                // An instruction whose operands do not tell the size gets the first of these.
                let sizes = || "lQqwb".chars().filter(|&size| word.contains(size));
                variants = unsized_variants
                    .iter()
                    .flat_map(|&each| sizes().map(move |size| Variant { size: Some(size), ..each }))
                    .collect();
            }
            _ => return Err(format!("unknown variant {word}")),
        }
    }
    Ok(variants)
}

fn parse_encoding(words: &[&str], variant: Variant) -> Result<Form, String> {
    let mut form = Form {
        classes: [0; MOST_OPERANDS],
        roles: [Role::Implied; MOST_OPERANDS],
        scheme: variant.scheme,
        is_word: variant.size == Some('w'),
        is_wide: variant.size == Some('q') || words.contains(&"W"),
        extends_immediate: matches!(variant.size, Some('q' | 'Q')),
        prefix: 0,
        map: Map::Primary,
        opcode: 0,
        extension: 0,
        tail: None,
    };
    let mut bytes = Vec::new();
    for word in words.iter().filter(|&&word| word != "W") {
        match word.strip_prefix('/') {
            Some(digit) => form.extension = digit.parse().map_err(|_| format!("bad extension {word}"))?,
            None => {
                let byte =
                    u8::from_str_radix(word.trim_end_matches('w'), 16).map_err(|_| format!("bad byte {word}"))?;
                bytes.push(byte - u8::from(word.ends_with('w') && variant.size == Some('b')));
            }
        }
    }
    let mut rest = &bytes[..];
    if let [prefix @ (0x66 | 0x67 | 0x9B | 0xF2 | 0xF3), _, ..] = *rest {
        (form.prefix, rest) = (if variant.is_mmx { 0 } else { prefix }, &rest[1..]);
    }
    (form.map, rest) = match rest {
        [0x0F, 0x38, rest @ ..] => (Map::Escape0F38, rest),
        [0x0F, 0x3A, rest @ ..] => (Map::Escape0F3A, rest),
        [0x0F, rest @ ..] => (Map::Escape0F, rest),
        _ => (Map::Primary, rest),
    };
    (form.opcode, form.tail) = match *rest {
        [opcode] => (opcode, None),
        [opcode, tail] => (opcode, Some(tail)),
        _ => return Err("expected an opcode and at most one byte after it".to_owned()),
    };
    Ok(form)
}

fn parse_operands(list: &str, variant: Variant, form: &mut Form) -> Result<(), String> {
    let mut operands: Vec<(u32, Role)> = list
        .split(',')
        .filter(|&word| word != "-")
        .map(|word| parse_operand(word, variant))
        .collect::<Result<_, _>>()?;
    if let Some(&(class, role)) = operands.last().filter(|_| variant.adds_source) {
        // Where the only register is in `r/m`, as in a shift by an immediate, it is the destination that goes in `vvvv`.
        operands.insert(operands.len() - usize::from(role == Role::Register), (class, Role::InVex));
    }
    if operands.len() > MOST_OPERANDS {
        return Err("too many operands".to_owned());
    }
    for (index, (class, role)) in operands.into_iter().enumerate() {
        (form.classes[index], form.roles[index]) = (class, role);
    }
    Ok(())
}

fn parse_operand(word: &str, variant: Variant) -> Result<(u32, Role), String> {
    let (alternatives, stated_role) = word.split_once('=').unwrap_or((word, ""));
    let (mut class, mut role) = (0, Role::Implied);
    for name in alternatives.split('/') {
        let (more, natural_role) = operand_kind(name, variant).ok_or_else(|| format!("unknown operand {name}"))?;
        (class, role) = (class | more, natural_role);
    }
    let role = match stated_role {
        "" => role,
        "m" => Role::RegisterOrMemory,
        "b" => Role::Both,
        "o" => Role::InOpcode,
        "s" => Role::SegmentInOpcode,
        "v" => Role::InVex,
        "i" => Role::InImmediate,
        "-" => Role::Implied,
        _ => return Err(format!("unknown role in {word}")),
    };
    Ok((class, role))
}

fn operand_kind(name: &str, variant: Variant) -> Option<(u32, Role)> {
    let size = variant.size.and_then(|size| "bwlq".find(size.to_ascii_lowercase()));
    let low_vector = if variant.scheme == Scheme::Vex256 { LOW_YMM } else { LOW_XMM };
    let register = |class| Some((class, Role::Register));
    match name {
        "r" => register(R8 << size?),
        "r8" => register(R8),
        "r16" => register(R16),
        "r32" => register(R32),
        "r64" => register(R64),
        "v" | "x" if variant.is_mmx => register(MMX),
        "v" => register(low_vector | low_vector << 1),
        "vlow" => register(low_vector),
        "vhigh" => register(low_vector << 1),
        "x" => register(LOW_XMM | HIGH_XMM),
        "y" => register(LOW_YMM | HIGH_YMM),
        "mm" => register(MMX),
        "seg" => register(SEGMENT),
        "cr" => register(CONTROL),
        "dr" => register(DEBUG),
        "m" => Some((MEMORY, Role::RegisterOrMemory)),
        "mx" => Some((XMM_INDEXED, Role::RegisterOrMemory)),
        "my" => Some((YMM_INDEXED, Role::RegisterOrMemory)),
        "*" => Some((INDIRECT, Role::RegisterOrMemory)),
        "sti" => Some((FLOAT, Role::RegisterOrMemory)),
        "st" => Some((FLOAT_TOP, Role::Implied)),
        "acc" => Some((ACCUMULATOR << size?, Role::Implied)),
        "ax" => Some((ACCUMULATOR << 1, Role::Implied)),
        "cl" => Some((CL, Role::Implied)),
        "dx" => Some((DX, Role::Implied)),
        "xmm0" => Some((XMM0, Role::Implied)),
        "1" => Some((ONE, Role::Implied)),
        "i" if size? == 3 => Some((SIGNED_LONG, Role::Immediate(4))),
        "i" => Some((IMMEDIATE, Role::Immediate(1 << size?))),
        "i8s" => Some((SIGNED_BYTE << size?.checked_sub(1)?, Role::SignedByte)),
        "i8" => Some((IMMEDIATE, Role::Immediate(1))),
        "i16" => Some((IMMEDIATE, Role::Immediate(2))),
        "i64" => Some((IMMEDIATE, Role::Immediate(8))),
        "a64" => Some((ADDRESS, Role::Immediate(8))),
        "rel8" => Some((ADDRESS, Role::Relative(1))),
        "rel32" => Some((ADDRESS, Role::Relative(4))),
        "branch" => Some((ADDRESS, Role::Branch)),
        _ => None,
    }
}

/// Replaces `{cc}` by each condition, whose number is added to the opcode, or `{cmp}` by each comparison, whose number
/// becomes the last byte.
fn fill_placeholder(names: &str, form: Form) -> Vec<(Vec<String>, Form)> {
    let spell =
        |placeholder, synonyms: &str| synonyms.split('|').map(|word| names.replace(placeholder, word)).collect();
    let mut forms = Vec::new();
    if names.contains("{cc}") {
        for (words, code) in CONDITIONS.split(' ').zip(0..) {
            forms.push((spell("{cc}", words), Form { opcode: form.opcode + code, ..form }));
        }
    } else if names.contains("{cmp}") {
        for (words, code) in COMPARISONS.split(' ').zip(0..if form.scheme == Scheme::Legacy { 8 } else { 32 }) {
            forms.push((spell("{cmp}", words), Form { tail: Some(code), ..form }));
        }
    } else {
        forms.push((names.split('|').map(str::to_owned).collect(), form));
    }
    forms
}
