//! A run of numbers whose count is known, in the smallest of four ways.

use foldhash::HashMap;

use super::bytes::{Reader, damaged, put_count, put_signed};
use crate::base::Result;

// The parts of a way use only the ways before it.
/// One number, which all are.
const SAME: u8 = 0;
/// The least, a width, and that many bits for how far each lies above the least.
const BITS: u8 = 1;
/// The distinct numbers, and each one's place among them.
const TABLE: u8 = 2;
/// The usual number, and the places and values of the others.
const SPARSE: u8 = 3;

/// Up to this width a table saves too little for the time that it takes.
const WIDEST_WITHOUT_TABLE: u32 = 16;
/// A wider number could straddle nine bytes, and is stored in 64 bits.
const WIDEST_IN_A_WORD: u32 = 56;

/// The least and the greatest that a number may be.
pub type Bounds = (i64, i64);

pub fn put(numbers: &[i64], out: &mut Vec<u8>) {
    if numbers.is_empty() {
        return;
    }
    let usual = usual(numbers);
    let Some(places) = places_of_others(numbers, usual) else { return put_dense(numbers, out) };
    if places.is_empty() {
        return put_bits(numbers, (usual, usual), out);
    }
    let (start, others) =
        (out.len(), Vec::from_iter(places.iter().map(|&at| numbers[at as usize])));
    out.push(SPARSE);
    put_signed(usual, out);
    put_places(&places, out);
    put_dense(&others, out);
    let (least, most) = bounds(&others);
    if 8 * (out.len() - start) > numbers.len() * width((least.min(usual), most.max(usual))) as usize
    {
        out.truncate(start);
        put_dense(numbers, out);
    }
}

/// Ascending places: their count, and how many lie between each and the one before.
pub fn put_places(places: &[i64], out: &mut Vec<u8>) {
    put_count(places.len() as u64, out);
    let mut next = 0;
    let gaps = places.iter().map(|&place| place - std::mem::replace(&mut next, place + 1));
    if !places.is_empty() {
        put_dense(&Vec::from_iter(gaps), out);
    }
}

/// The commonest of a few that are evenly spread.
fn usual(numbers: &[i64]) -> i64 {
    let few: [i64; 7] = std::array::from_fn(|at| numbers[(2 * at + 1) * numbers.len() / 14]);
    let count = |number: &i64| few.iter().filter(|other| *other == number).count();
    few.into_iter().max_by_key(count).unwrap_or(0)
}

/// `None` once they are too many to list.
fn places_of_others(numbers: &[i64], usual: i64) -> Option<Vec<i64>> {
    const GROUP: usize = 16;
    let mut places = Vec::new();
    let (groups, rest) = numbers.as_chunks::<GROUP>();
    let mut add = |first: usize, group: &[i64]| {
        // With no branch for each number, since genotypes follow no pattern.
        let (mut found, mut count) = ([0; GROUP], 0);
        for (at, &number) in group.iter().enumerate() {
            found[count % GROUP] = (first + at) as i64;
            count += usize::from(number != usual);
        }
        places.extend_from_slice(&found[..count]);
        (places.len() <= numbers.len() / 5).then_some(())
    };
    for (index, group) in groups.iter().enumerate() {
        if group.iter().fold(0, |any, number| any | (number ^ usual)) != 0 {
            add(index * GROUP, group)?;
        }
    }
    add(numbers.len() - rest.len(), rest)?;
    Some(places)
}

fn bounds(numbers: &[i64]) -> Bounds {
    numbers.iter().fold((i64::MAX, i64::MIN), |(least, most), &it| (least.min(it), most.max(it)))
}

fn width((least, most): Bounds) -> u32 {
    let width = 64 - most.abs_diff(least).leading_zeros();
    if width > WIDEST_IN_A_WORD { 64 } else { width }
}

fn put_dense(numbers: &[i64], out: &mut Vec<u8>) {
    let whole = bounds(numbers);
    match (width(whole) > WIDEST_WITHOUT_TABLE).then(|| tabled(numbers)).flatten() {
        None => put_bits(numbers, whole, out),
        Some((table, places)) => {
            out.push(TABLE);
            put_count(table.len() as u64, out);
            put_bits(&table, whole, out);
            put_bits(&places, (0, table.len() as i64 - 1), out);
        }
    }
}

/// The distinct numbers as first met, and each number's place among them, if they are few.
fn tabled(numbers: &[i64]) -> Option<(Vec<i64>, Vec<i64>)> {
    let (mut table, mut places) = (Vec::new(), Vec::with_capacity(numbers.len()));
    let mut known = HashMap::default();
    // The last number met in each slot, and its place. This is far quicker than the map.
    let mut recent = [(numbers[0], 0); 1 << 10];
    table.push(numbers[0]);
    known.insert(numbers[0], 0);
    for &number in numbers {
        let slot =
            &mut recent[((number as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 54) as usize];
        if slot.0 != number {
            let place = known.entry(number).or_insert_with(|| {
                table.push(number);
                table.len() as i64 - 1
            });
            *slot = (number, *place);
        }
        places.push(slot.1);
        if table.len() > (numbers.len() / 3).min(1 << 16) {
            return None;
        }
    }
    Some((table, places))
}

fn put_bits(numbers: &[i64], (least, most): Bounds, out: &mut Vec<u8>) {
    let width = width((least, most));
    out.push(if width == 0 { SAME } else { BITS });
    put_signed(least, out);
    if width == 0 {
        return;
    }
    out.push(width as u8);
    let above = numbers.iter().map(|number| number.wrapping_sub(least) as u64);
    if width == 64 {
        return out.extend(above.flat_map(u64::to_le_bytes));
    }
    if width == 8 {
        return out.extend(above.map(|number| number as u8));
    }
    let (mut at, mut word, mut used) = (out.len(), 0u64, 0);
    let end = at + (numbers.len() * width as usize).div_ceil(8);
    // Each step writes a whole word, of which only the full bytes are kept.
    out.resize(end + 8, 0);
    for number in above {
        word |= number << used;
        used += width;
        out[at..at + 8].copy_from_slice(&word.to_le_bytes());
        at += (used / 8) as usize;
        (word, used) = (word >> (used & 56), used % 8);
    }
    out.truncate(end);
}

/// Replaces what `to` holds.
pub fn read(from: &mut Reader, count: usize, allowed: Bounds, to: &mut Vec<i64>) -> Result<()> {
    read_in(SPARSE, from, count, allowed, to)
}

/// The same, but a run of one number is given as that number alone.
pub fn read_shared(
    from: &mut Reader,
    count: usize,
    allowed: Bounds,
    to: &mut Vec<i64>,
) -> Result<()> {
    read(from, if from.0.first() == Some(&SAME) { count.min(1) } else { count }, allowed, to)
}

/// What [`put_places`] wrote, of places below `count`.
pub fn read_places(from: &mut Reader, count: usize, to: &mut Vec<i64>) -> Result<()> {
    let places = from.count(count)?;
    read_in(TABLE, from, places, (0, count as i64), to)?;
    let mut next = 0;
    for place in to {
        *place += next;
        next = *place + 1;
    }
    if next <= count as i64 { Ok(()) } else { Err(damaged()) }
}

fn read_in(
    last_way: u8,
    from: &mut Reader,
    count: usize,
    allowed: Bounds,
    to: &mut Vec<i64>,
) -> Result<()> {
    to.clear();
    if count == 0 {
        return Ok(());
    }
    to.try_reserve(count)?;
    let checked = |it| if (allowed.0..=allowed.1).contains(&it) { Ok(it) } else { Err(damaged()) };
    match from.byte()? {
        way if way > last_way => return Err(damaged()),
        SAME => to.resize(count, checked(from.signed()?)?),
        BITS => {
            let (least, width) = (checked(from.signed()?)?, u32::from(from.byte()?));
            read_bits(from, count, least, width, to)?;
            let may_pass = u64::MAX >> (64 - width) > allowed.1.abs_diff(least);
            if may_pass && to.iter().any(|&number| number < least || number > allowed.1) {
                return Err(damaged());
            }
        }
        TABLE => {
            let (size, mut table) = (from.count(count)?, Vec::new());
            read_in(BITS, from, size, allowed, &mut table)?;
            read_in(BITS, from, count, (0, size as i64 - 1), to)?;
            to.iter_mut().for_each(|place| *place = table[*place as usize]);
        }
        _ => {
            to.resize(count, checked(from.signed()?)?);
            let (mut places, mut others) = (Vec::new(), Vec::new());
            read_places(from, count, &mut places)?;
            read_in(TABLE, from, places.len(), allowed, &mut others)?;
            places.iter().zip(others).for_each(|(&place, other)| to[place as usize] = other);
        }
    }
    Ok(())
}

fn read_bits(
    from: &mut Reader,
    count: usize,
    least: i64,
    width: u32,
    to: &mut Vec<i64>,
) -> Result<()> {
    if !matches!(width, 1..=WIDEST_IN_A_WORD | 64) {
        return Err(damaged());
    }
    let (mask, width) = (u64::MAX >> (64 - width), width as usize);
    let bytes = from.take((count * width).div_ceil(8))?;
    match width {
        1 => read_narrow::<8>(bytes, count, least, to),
        2 => read_narrow::<4>(bytes, count, least, to),
        8 => read_narrow::<1>(bytes, count, least, to),
        _ => {}
    }
    to.extend((to.len()..count).map(|index| {
        let (rest, shift) = (&bytes[index * width / 8..], index * width % 8);
        let word = rest.first_chunk().map_or_else(|| last_word(rest), |it| u64::from_le_bytes(*it));
        least.wrapping_add((word >> shift & mask) as i64)
    }));
    Ok(())
}

/// The whole bytes of numbers of which each byte has `N`.
fn read_narrow<const N: usize>(bytes: &[u8], count: usize, least: i64, to: &mut Vec<i64>) {
    let number = |byte: u8, at: usize| {
        least.wrapping_add((byte >> (8 / N * at) & u8::MAX >> (8 - 8 / N)).into())
    };
    to.extend(
        bytes[..count / N]
            .iter()
            .flat_map(|&byte| std::array::from_fn::<_, N, _>(|at| number(byte, at))),
    );
}

#[cold]
fn last_word(bytes: &[u8]) -> u64 {
    bytes.iter().rev().fold(0, |word, &byte| word << 8 | u64::from(byte))
}
