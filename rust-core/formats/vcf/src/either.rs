//! The parser of whichever form a file has, since either name reads both.

use firesteel_base::Result;
use firesteel_io::Blocks;
use firesteel_io::contract::{Context, Lines, Parser};
use firesteel_io::sink::{Output, Problems, Sink};
use firesteel_model::options::VariantOptions;

use crate::bcf::BcfParser;
use crate::input::Input;
use crate::reader::VcfParser;
use crate::rows::RowBuilder;

pub enum Either<S> {
    Text(Box<Lines<VcfParser<S>>>),
    Bcf(Box<BcfParser<S>>),
}

pub fn open_parser<S: Sink>(
    context: &Context,
    vcf: &VariantOptions,
    output: &mut Output<S>,
) -> Result<Either<S>> {
    Ok(match Input::open(context)? {
        Input::Text(mut text) => {
            let parser = VcfParser::open(context, vcf, &mut text, output)?;
            Either::Text(Box::new(Lines { parser, text }))
        }
        Input::Bcf(blocks) => Either::Bcf(Box::new(BcfParser::open(context, vcf, blocks, output)?)),
    })
}

impl<S: Sink> Either<S> {
    #[inline]
    pub fn builder(&mut self) -> &mut RowBuilder<S> {
        match self {
            Self::Text(lines) => &mut lines.parser.builder,
            Self::Bcf(parser) => &mut parser.builder,
        }
    }

    pub fn blocks(&self) -> &Blocks {
        match self {
            Self::Text(lines) => &lines.text,
            Self::Bcf(parser) => &parser.records.blocks,
        }
    }
}

impl<S: Sink> Parser<S> for Either<S> {
    #[inline(always)]
    fn step(&mut self, output: &mut Output<S>) -> Result<bool> {
        match self {
            Self::Text(parser) => parser.step(output),
            Self::Bcf(parser) => parser.step(output),
        }
    }

    fn lacks_end_marker(&self) -> bool {
        match self {
            Self::Text(parser) => Parser::<S>::lacks_end_marker(&**parser),
            Self::Bcf(parser) => parser.lacks_end_marker(),
        }
    }

    fn review(&mut self, problems: &mut Problems) {
        match self {
            Self::Text(parser) => parser.review(problems),
            Self::Bcf(parser) => parser.review(problems),
        }
    }
}
