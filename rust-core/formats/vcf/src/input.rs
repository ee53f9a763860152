//! A file as text or as BCF, which its first bytes tell.

use firesteel_base::Result;
use firesteel_io::contract::Context;
use firesteel_io::{Blocks, Text};

use crate::bcf;
use crate::bcf::Dictionary;
use crate::header::{Extras, Header};

pub enum Input {
    Text(Text),
    Bcf(Blocks),
}

impl Input {
    pub fn open(context: &Context) -> Result<Self> {
        let mut blocks = context.blocks()?;
        if bcf::recognises(blocks.peek(bcf::MAGIC_BYTES)?) {
            return Ok(Self::Bcf(blocks));
        }
        Text::over(blocks, context.options).map(Self::Text)
    }

    /// Only BCF has a dictionary.
    pub fn header(self, context: &Context, extras: Extras) -> Result<(Header, Option<Dictionary>)> {
        match self {
            Self::Text(mut text) => Ok((Header::read(&mut text, context.options, extras)?, None)),
            Self::Bcf(mut blocks) => {
                let (header, dictionary) = bcf::read_header(&mut blocks, context.options, extras)?;
                Ok((header, Some(dictionary)))
            }
        }
    }

    pub fn is_blocked(&self) -> bool {
        match self {
            Self::Text(text) => text.is_blocked(),
            Self::Bcf(blocks) => blocks.is_blocked(),
        }
    }

    pub fn into_blocks(self) -> Blocks {
        match self {
            Self::Text(text) => text.into_blocks(),
            Self::Bcf(blocks) => blocks,
        }
    }
}
