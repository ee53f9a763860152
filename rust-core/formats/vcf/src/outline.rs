//! What the planner of a merge must know of one file.

use firesteel_base::error::Place;
use firesteel_base::{Result, companion};
use firesteel_io::contract::Context;
use firesteel_io::index;
use firesteel_io::index::{ContigMarks, Mark, Naming};
use firesteel_model::header::lines::contig_in;
use firesteel_model::samples::SampleTable;

use crate::cursor::Cursor;
use crate::end::EndRule;
use crate::format::PRESET;
use crate::header::Extras;
use crate::input::Input;
use crate::window::unsorted;

/// Positions between two marks, at the least.
const STEP: i64 = 1 << 14;

pub struct Outline {
    pub samples: SampleTable,
    /// The header's contigs, with any lengths.
    pub declared: Vec<(String, Option<i64>)>,
    pub contigs: Vec<ContigMarks>,
    /// Why the index was of no use.
    pub warning: Option<String>,
}

/// The marks are about `spacing` stored bytes apart. They come from the index, or else from reading
/// the file. If it `has_blocks`, they must tell where those reach.
pub fn outline(
    context: &Context,
    index: Option<&str>,
    spacing: u64,
    has_blocks: bool,
) -> Result<Outline> {
    let extras = Extras { keep_meta: true, ..Extras::default() };
    let input = Input::open(context)?;
    let is_blocked = input.is_blocked();
    let (header, dictionary) = input.header(context, extras)?;
    // tabix before 1.22 ignores SVLEN and LEN, and a CSI does not say what reaches into a bin.
    let has_ends = |path: &str| path.ends_with(".tbi") && !EndRule::of(&header).may_count_lengths();
    let by_index = index.filter(|path| is_blocked && (!has_blocks || has_ends(path))).map(|path| {
        let naming =
            dictionary.as_ref().map_or(Naming::Own(PRESET), |it| Naming::Numbered(&it.contigs));
        let index = companion(context.source.as_ref(), path)?;
        index::marks(index, naming, (spacing, has_ends(path)), context.source, context.options)
    });
    let (contigs, warning) = match by_index {
        Some(Ok(contigs)) => (contigs, None),
        other => {
            (by_reading(context, spacing)?, other.and_then(Result::err).map(|it| it.to_string()))
        }
    };
    let declared = header.meta_lines.lines().filter_map(contig_in);
    Ok(Outline { declared: declared.collect(), samples: header.samples.into(), contigs, warning })
}

fn by_reading(context: &Context, spacing: u64) -> Result<Vec<ContigMarks>> {
    let mut cursor = Cursor::open(context, false)?;
    let (mut all, mut seen) = (Vec::<ContigMarks>::new(), foldhash::HashSet::default());
    let (mut position, is_bcf) = (Mark::BEFORE_ALL, cursor.is_bcf());
    cursor.aim(b"", position, position);
    cursor.stop_at_any();
    loop {
        cursor.take()?;
        let (place, can_seek) = (cursor.blocks().stored_place(), cursor.blocks().is_splittable());
        let mut mark = match place {
            Place::Block { block, within } => {
                Mark::in_block(position, 0, block << 16 | within.min(0xffff))
            }
            Place::Byte(bytes) | Place::Line(bytes) | Place::Row(bytes) => {
                // A split of text owns the line whose preceding byte it has.
                let start = if can_seek { bytes.saturating_sub(u64::from(!is_bcf)) } else { 0 };
                Mark { position, least_start: 0, start, first_record: None, bytes }
            }
        };
        all.last_mut().into_iter().for_each(|contig| contig.bytes = mark.bytes);
        let Some(last) = cursor.last() else { return Ok(all) };
        let (contig, name) =
            (last.contig.clone(), String::from_utf8_lossy(&last.contig).into_owned());
        mark.least_start = if can_seek { last.start } else { Mark::BEFORE_ALL };
        position = last.end.saturating_add(STEP - 1) / STEP * STEP;
        match all.last_mut() {
            Some(known) if known.name == name => known.add(mark, spacing),
            _ if !seen.insert(name.clone()) => {
                return Err(unsorted(format_args!("{name} comes back after another contig"))
                    .at(cursor.problems().place));
            }
            _ => all.push(ContigMarks {
                name,
                marks: vec![Mark { position: Mark::BEFORE_ALL, ..mark }],
                bytes: 0,
            }),
        }
        cursor.aim(&contig, position, Mark::BEFORE_ALL);
    }
}
