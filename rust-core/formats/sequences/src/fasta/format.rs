//! What the dispatch asks of this format.

use firesteel_base::Result;
use firesteel_base::options::Options;
use firesteel_base::request::Request;
use firesteel_io::contract::batches::{self, Batches};
use firesteel_io::contract::{Context, Format, Inferred, Lines, Needs, Parser};
use firesteel_io::sink::{Output, Sink};

use super::reader::FastaParser;
use super::schema;

pub struct Fasta;

impl Format for Fasta {
    const NAME: &str = "fasta";
    const EXTENSIONS: &[&str] = &["fasta", "fa", "fna", "faa", "ffn", "frn", "fas"];

    type Survey = ();

    fn new(_: &Request) -> Result<Self> {
        Ok(Self)
    }

    fn recognises(head: &[u8]) -> bool {
        head.starts_with(b">")
    }

    fn schema(&self, (): (), _: &Options) -> Result<Inferred> {
        Ok(schema::fields().into())
    }

    fn needs(&self, _: bool) -> Needs {
        Needs { long_column: Some("seq"), ..Needs::default() }
    }

    fn open<S: Sink>(
        self,
        context: &Context,
        _: &mut Output<S>,
    ) -> Result<impl Parser<S> + 'static> {
        let mut text = context.text()?;
        Ok(Lines { parser: FastaParser::open(context, &mut text)?, text })
    }

    fn scan(context: &Context) -> Result<Box<dyn Batches>> {
        batches::open::<Self>(context)
    }
}
