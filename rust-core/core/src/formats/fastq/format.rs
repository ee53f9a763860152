//! What the dispatch asks of this format.

use super::reader::FastqParser;
use super::schema;
use crate::base::Result;
use crate::base::options::Options;
use crate::base::request::Request;
use crate::contract::{Context, Format, Inferred, Lines, Parser};
use crate::sink::{Output, Sink};

pub struct Fastq;

impl Format for Fastq {
    const NAME: &str = "fastq";
    const EXTENSIONS: &[&str] = &["fastq", "fq"];

    type Survey = ();

    fn new(_: &Request) -> Result<Self> {
        Ok(Self)
    }

    fn recognises(head: &[u8]) -> bool {
        head.starts_with(b"@")
    }

    fn schema(&self, (): (), _: &Options) -> Result<Inferred> {
        Ok(schema::fields().into())
    }

    fn open<S: Sink>(
        self,
        context: &Context,
        _: &mut Output<S>,
    ) -> Result<impl Parser<S> + 'static> {
        let mut text = context.text()?;
        Ok(Lines { parser: FastqParser::open(context, &mut text)?, text })
    }
}
