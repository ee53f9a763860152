//! Joins on overlapping intervals, as an equi-join on bins. They use only Spark's own functions.

use std::collections::BTreeSet;

use firesteel_base::error::listed;
use firesteel_base::options::RawOptions;
use firesteel_base::options::table::is_same_option;
use firesteel_base::types::Type;
use firesteel_base::{Error, Result};

use super::contigs::{Checked, bare_name, check};
use crate::plan::frame::{Column, Frame};
use crate::plan::steps::{Expr, Plan, Step, column, literal, spark};

const CONTIG_NAMES: [&str; 6] = ["contigName", "seqId", "contig", "chrom", "chr", "chromosome"];
const ROW: &str = "_firesteel_row";

/// `overlap_join`. Its result has columns of its own, so a frame can join itself.
pub fn plan(left: &Frame, options: &RawOptions) -> Result<Plan> {
    let right = left.right()?;
    let given = options.or_default("how");
    let spellings =
        [("inner", "inner"), ("left", "leftouter"), ("semi", "leftsemi"), ("anti", "leftanti")];
    let Some((how, _)) =
        spellings.into_iter().find(|it| is_same_option(it.0, given) || is_same_option(it.1, given))
    else {
        return Err(Error::request(format!(
            "Unknown join type '{given}': use inner, left, semi or anti."
        )));
    };
    let (bins, suffix) = (Bins::new(options)?, options.or_default("suffix"));
    if suffix.is_empty() {
        return Err(Error::request("The suffix must not be empty."));
    }
    let (ours, theirs) = (Interval::of("left", left)?, Interval::of("right", &right)?);
    let has_contig = ours.contig.is_some();
    if has_contig != theirs.contig.is_some() {
        return Err(Error::request(
            "Only one side has a contig column: name one for both sides, or for neither.",
        ));
    }
    if let Checked::Ask(steps) = check([left, &right], [&ours.contig, &theirs.contig])? {
        return Ok(Plan::Ask(steps));
    }

    let keys = |side: &str| {
        let all = ["contig", "start", "end"].into_iter().skip(usize::from(!has_contig));
        Vec::from_iter(all.map(|key| name(side, key)))
    };
    let by_place = |side: &str, frame: &Frame| {
        Vec::from_iter((0..frame.columns.len()).map(|at| name(side, &at.to_string())))
    };
    let rows = |side: &str, frame: &Frame, interval: &Interval| {
        vec![
            Step::Add(interval.columns(side)),
            Step::Rename([by_place(side, frame), keys(side)].concat()),
        ]
    };
    let binned_right = || {
        [vec![Step::Right {}], rows("right", &right, &theirs), bins.spread("right", "explode")]
            .concat()
    };
    let join_bins = |side: &str, how| {
        let on =
            has_contig.then(|| same_contig(side)).into_iter().fold(bins.matches(side), Expr::and);
        [bins.spread(side, "explode"), vec![Step::Join { right: binned_right(), on, how }]].concat()
    };
    let mut steps = rows("left", left, &ours);
    if how == "inner" {
        steps.extend(join_bins("left", how));
    } else {
        // A left row may lie in many bins, but its matches depend only on its interval.
        let pairs = || keys("left").into_iter().zip(keys("match"));
        let mut matches =
            vec![Step::Select(pairs().map(|(from, to)| column(&from).named(&to)).collect())];
        matches.extend((how == "left").then_some(Step::Distinct {}));
        matches.extend(join_bins("match", if how == "left" { "inner" } else { "semi" }));
        let on = pairs().map(|(ours, its)| spark("=", [column(&ours), column(&its)]));
        steps.push(Step::Join { right: matches, on: on.fold(literal(true), Expr::and), how });
    }
    let (mut places, mut names) = (by_place("left", left), names_of(left));
    if matches!(how, "inner" | "left") {
        places.extend(by_place("right", &right));
        names.extend(renamed(names_of(&right), &names, suffix));
    }
    steps.push(Step::Select(places.iter().map(|place| column(place).unnamed()).collect()));
    steps.push(Step::Rename(names));
    Ok(Plan::Steps(steps))
}

/// Glow's joins. They keep both sides' columns as they are, since the condition and later steps
/// refer to them.
pub fn plan_glows(left: &Frame, options: &RawOptions, how: &'static str) -> Result<Plan> {
    let (right, bins) = (left.right()?, Bins::new(options)?);
    let condition = left.given("condition").first().map(|(value, _)| value.clone());
    let (mut ours, mut theirs) =
        (Interval::of_glow("left", left)?, Interval::of_glow("right", &right)?);
    if condition.is_some() || ours.contig.is_none() && theirs.contig.is_none() {
        let is_meant = condition.is_some()
            || ["left_start", "right_start"].iter().all(|it| !left.given(it).is_empty());
        (ours.contig, theirs.contig) = (None, None);
        if !is_meant {
            return Err(no_contig("left", "give extra_join_expr"));
        }
    }
    if ours.contig.is_some() != theirs.contig.is_some() {
        return Err(no_contig(
            if ours.contig.is_none() { "left" } else { "right" },
            "give extra_join_expr",
        ));
    }
    if let Checked::Ask(steps) = check([left, &right], [&ours.contig, &theirs.contig])? {
        return Ok(Plan::Ask(steps));
    }

    let rows = |side, interval: &Interval| {
        [vec![Step::Add(interval.columns(side))], bins.spread(side, "explode_outer")].concat()
    };
    let more = condition.or(ours.contig.is_some().then(|| same_contig("left")));
    let on = more.into_iter().fold(bins.matches("left"), Expr::and);
    let mut steps = vec![Step::Add(vec![(ROW.into(), spark("monotonically_increasing_id", []))])];
    steps.extend(rows("left", &ours));
    steps.push(Step::Join {
        right: [vec![Step::Right {}], rows("right", &theirs)].concat(),
        on,
        how,
    });
    // A left row that lies in many bins has a copy for each, also where nothing matched.
    let is_unmatched = match how {
        "left" => spark("isnull", [column(&name("right", "bin"))]),
        _ => spark("isnotnull", [column(ROW)]),
    };
    steps.push(Step::Number { within: column(ROW), order: is_unmatched.clone(), name: ROW });
    steps.push(Step::Where(spark(
        "or",
        [spark("not", [is_unmatched]), spark("=", [column(ROW), literal(1)])],
    )));
    let ours =
        ["left", "right"].map(|side| ["contig", "start", "end", "bin"].map(|key| name(side, key)));
    steps.push(Step::Drop([ours.as_flattened(), &[ROW.into()]].concat()));
    if let Some(prefix) = options.text("right_prefix") {
        let prefixed = names_of(&right).into_iter().map(|name| format!("{prefix}{name}"));
        steps.push(Step::Rename(names_of(left).into_iter().chain(prefixed).collect()));
    }
    Ok(Plan::Steps(steps))
}

/// A value, and its column's type and metadata.
pub type Typed<'a> = (Expr, Column<'a>);

struct Interval<'a> {
    contig: Option<Typed<'a>>,
    bounds: [Expr; 2],
}

impl<'a> Interval<'a> {
    fn of(side: &str, frame: &Frame<'a>) -> Result<Self> {
        let option = format!("{side}_on");
        let mut given = frame.given(&option);
        if !frame.was_given(&option) {
            let [Some(start), Some(end)] = ["start", "end"].map(|name| own(frame, name)) else {
                return Err(Error::request(format!(
                    "The {side} side lacks a start or an end column: name its interval with {option}."
                )));
            };
            let remedy =
                format!("name its interval with {option}, or for both sides only start and end");
            given = vec![own_contig(frame).ok_or_else(|| no_contig(side, &remedy))?, start, end];
        }
        let (contig, bounds) = match &given[..] {
            [contig, start, end] => (Some(contig.clone()), [start, end]),
            [start, end] => (None, [start, end]),
            _ => {
                return Err(Error::request(format!(
                    "{option} takes contig, start and end, or start and end alone."
                )));
            }
        };
        let is_integer = |field: &Column| matches!(field.kind(), Type::Whole(_));
        if let Some((_, field)) = bounds.into_iter().find(|(_, field)| !is_integer(field)) {
            let kind = field.kind();
            return Err(Error::request(format!(
                "The {side} side's start and end must be integers, not {kind}."
            )));
        }
        Ok(Self { contig, bounds: bounds.map(|(value, _)| value.clone()) })
    }

    fn of_glow(side: &str, frame: &Frame<'a>) -> Result<Self> {
        let bound = |name: &str| {
            let found = frame.given(&format!("{side}_{name}")).pop().or_else(|| own(frame, name));
            let absent = || format!("The {side} side has no column {name}: give {side}_{name}.");
            found.map(|(value, _)| value).ok_or_else(|| Error::request(absent()))
        };
        Ok(Self { contig: own_contig(frame), bounds: [bound("start")?, bound("end")?] })
    }

    fn columns(&self, side: &str) -> Vec<(String, Expr)> {
        let contig = self.contig.iter().map(|(value, _)| (name(side, "contig"), bare_name(value)));
        contig
            .chain(["start", "end"].map(|key| name(side, key)).into_iter().zip(self.bounds.clone()))
            .collect()
    }
}

fn own<'a>(frame: &Frame<'a>, name: &str) -> Option<Typed<'a>> {
    frame.find(name).map(|field| (field.value(), field))
}

fn own_contig<'a>(frame: &Frame<'a>) -> Option<Typed<'a>> {
    let found = frame.fields().find(|field| CONTIG_NAMES.iter().any(|name| field.is(name)));
    found.map(|field| (field.value(), field))
}

fn no_contig(side: &str, remedy: &str) -> Error {
    Error::request(format!(
        "The {side} side has no column {}: {remedy}.",
        listed(&CONTIG_NAMES, "or")
    ))
}

fn name(side: &str, key: &str) -> String {
    format!("_firesteel_{side}_{key}")
}

fn same_contig(side: &str) -> Expr {
    spark("=", [side, "right"].map(|side| column(&name(side, "contig"))))
}

fn names_of(frame: &Frame) -> Vec<String> {
    frame.fields().map(|field| field.name().into()).collect()
}

/// The suffix is repeated until a name that the left side has is free.
fn renamed(right: Vec<String>, left: &[String], suffix: &str) -> Vec<String> {
    let on_left = BTreeSet::from_iter(left.iter().map(|name| name.to_lowercase()));
    let mut taken = BTreeSet::from_iter(left.iter().chain(&right).map(|name| name.to_lowercase()));
    let free = right.into_iter().map(|mut name| {
        if on_left.contains(&name.to_lowercase()) {
            while !taken.insert(name.to_lowercase()) {
                name += suffix;
            }
        }
        name
    });
    free.collect()
}

struct Bins {
    size: i64,
    /// Their numbers wrap around, which bounds the copies of an interval of any length.
    count: i64,
}

impl Bins {
    fn new(options: &RawOptions) -> Result<Self> {
        let given = options.or_default("bin_size");
        let size = given.parse().ok().filter(|size| *size >= 2).ok_or_else(|| {
            Error::request(format!(
                "The bin size must be a whole number of at least 2, not {given}."
            ))
        })?;
        Ok(Self { size, count: ((1_i64 << 28) / size).clamp(1 << 10, 1 << 20) })
    }

    fn of(&self, position: Expr) -> Expr {
        spark("div", [position.cast(Type::LONG), literal(self.size)])
    }

    fn wrapped(&self, bin: Expr) -> Expr {
        spark("pmod", [bin, literal(self.count)])
    }

    /// Copies each row once for each bin that it touches.
    fn spread(&self, side: &str, explode: &'static str) -> Vec<Step> {
        let [start, end, bin] = ["start", "end", "bin"].map(|key| column(&name(side, key)));
        // An empty or reversed interval matches only those that hold its start.
        let last = spark(">", [end.clone(), start.clone()])
            .choose(spark("-", [end, literal(1)]), start.clone());
        let first = self.of(start);
        let last =
            spark("least", [self.of(last), spark("+", [first.clone(), literal(self.count - 1)])]);
        let steps = [spark(explode, [spark("sequence", [first, last])]), self.wrapped(bin)];
        steps.map(|value| Step::Add(vec![(name(side, "bin"), value)])).into()
    }

    /// A pair may share many bins. It counts in the one where its overlap starts.
    fn matches(&self, side: &str) -> Expr {
        let [[start, end, bin], [its_start, its_end, its_bin]] =
            [side, "right"].map(|side| ["start", "end", "bin"].map(|key| column(&name(side, key))));
        let first_shared =
            self.wrapped(self.of(spark("greatest", [start.clone(), its_start.clone()])));
        (spark("=", [bin.clone(), its_bin]))
            .and(spark("<", [start, its_end]))
            .and(spark("<", [its_start, end]))
            .and(spark("=", [bin, first_shared]))
    }
}
