//! Every codec gives all of its text, or an error.

use fastrand::Rng;
use firesteel_testkit::{Read, bgzf};

use crate::generate::{self, CODECS, compress};

fn text() -> Vec<u8> {
    generate::gff(&mut Rng::with_seed(1), 30).into_bytes()
}

/// In the most forgiving mode, where a damaged file could most easily pass for a shorter one.
fn read(suffix: &str, stored: &[u8]) -> Read {
    let plain = Read::new("gff", text()).option("mode", "DROPMALFORMED").planned().unwrap();
    Read { path: format!("a.gff.{suffix}"), source: Read::new("gff", stored).source, ..plain }
}

fn hadoop_blocks(suffix: &str, text: &[u8]) -> Vec<u8> {
    let length = |bytes: &[u8]| (bytes.len() as u32).to_be_bytes();
    let mut file = length(text).to_vec();
    for piece in text.chunks(500) {
        let stored = match suffix {
            "lz4" => lz4_flex::block::compress(piece),
            _ => snap::raw::Encoder::new().compress_vec(piece).unwrap(),
        };
        file.extend([&length(&stored)[..], &stored].concat());
    }
    file
}

#[test]
fn every_member_is_read_even_when_one_ends_inside_a_line() {
    let (text, expected) = (text(), read("", &text()).rows().unwrap());
    for codec in CODECS.into_iter().chain(["lz4", "snappy"]) {
        let pack = if CODECS.contains(&codec) { compress } else { hadoop_blocks };
        let members = [&text[..333], &[], &text[333..]].map(|part| pack(codec, part));
        assert_eq!(read(codec, &members.concat()).rows().unwrap(), expected, "{codec}");
    }
}

#[test]
fn a_file_cut_anywhere_inside_a_member_is_an_error_that_names_it() {
    for codec in CODECS.into_iter().chain(["lz4", "snappy"]) {
        let stored = if CODECS.contains(&codec) { compress } else { hadoop_blocks }(codec, &text());
        for len in 1..stored.len() {
            let is_between_blocks =
                codec == "bgz" && stored[len..].starts_with(b"\x1f\x8b\x08\x04");
            match read(codec, &stored[..len]).cut_at(&[len as u64 / 2 + 1]) {
                Ok(outcome) => {
                    assert!(is_between_blocks, "{codec} cut to {len} bytes passed for whole");
                    assert!(outcome.warnings.iter().any(|warning| warning.contains("end marker")));
                }
                Err(error) => assert!(error.to_string().starts_with("a.gff."), "{error}"),
            }
        }
    }
}

#[test]
fn a_damaged_byte_anywhere_gives_the_right_rows_or_an_error() {
    let expected = read("", &text()).rows().unwrap();
    let mut random = Rng::with_seed(2);
    for codec in CODECS {
        let stored = compress(codec, &text());
        let mut errors = 0;
        for at in 0..stored.len() {
            let mut damaged = stored.clone();
            damaged[at] ^= random.u8(1..);
            let cut = random.u64(1..stored.len() as u64);
            match read(codec, &damaged).cut_at(&[cut]) {
                Ok(outcome) => assert_eq!(outcome.rows, expected, "{codec}, byte {at}"),
                Err(_) => errors += 1,
            }
        }
        assert!(errors > stored.len() * 3 / 4, "{codec}");
    }
}

#[test]
fn sound_bgzf_gives_no_warning() {
    assert_eq!(read("bgz", &bgzf([&text()[..]])).cut_at(&[9]).unwrap().warnings, [""; 0]);
}

#[test]
fn a_file_that_is_not_text_is_named_for_what_it_is() {
    let utf16: Vec<u8> = "##gff".encode_utf16().flat_map(u16::to_le_bytes).collect();
    let twice = compress("gz", &compress("gz", &text()));
    for (stored, cause) in
        [(bgzf([&b"BCF\x02\x02"[..]]), "BCF"), (utf16, "UTF-16"), (twice, "twice")]
    {
        assert!(read("", &stored).error().contains(cause), "{cause}");
    }
}

#[test]
fn a_size_that_takes_in_an_equal_block_does_not_lose_it() {
    let (name, bases) = (&b">a\n"[..], &b"ACGT\n"[..]);
    let (start, len) = (bgzf([name]).len(), bgzf([bases]).len());
    let end_marker = bgzf([]).len();
    let mut file = bgzf([name, bases, bases]);
    // The block's size, less one, follows its 16 other bytes of header.
    file[start - end_marker + 16] += u8::try_from(len - end_marker).unwrap();
    let error = Read::new("fasta", file).rows().unwrap_err().to_string();
    assert!(error.contains("its size takes in the next block"), "{error}");
}

#[test]
fn zero_bytes_are_padding_after_the_last_member_and_damage_before_it() {
    let expected = read("", &text()).rows().unwrap();
    for codec in CODECS.into_iter().chain(["lz4", "snappy"]) {
        let stored = if CODECS.contains(&codec) { compress } else { hadoop_blocks }(codec, &text());
        for zeros in [1, 4, 70_001] {
            let padded = [stored.clone(), vec![0; zeros]].concat();
            let cuts = [stored.len() as u64 / 2, stored.len() as u64];
            assert_eq!(read(codec, &padded).cut_at(&cuts).unwrap().rows, expected, "{codec}");
        }
        // These three have zeros between members by design.
        if !["xz", "lz4", "snappy"].contains(&codec) {
            let holed = [&stored[..], &[0; 512], &stored].concat();
            assert!(read(codec, &holed).error().contains("zero bytes"), "{codec}");
        }
    }
}

#[test]
fn the_option_encoding_names_the_code_page_of_lines_that_are_not_utf8() {
    let long = "日本".repeat(900);
    for (label, title) in [("Cp1251", "Иванов"), ("shift_jis", &long), ("UTF-16BE", "é")] {
        let text = format!(">{title}\nAC\n");
        let stored = match encoding_rs::Encoding::for_label(label.as_bytes()).unwrap() {
            page if page.is_ascii_compatible() => page.encode(&text).0.into_owned(),
            _ => text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        };
        let outcome = Read::new("fasta", stored).option("encoding", label).cut_at(&[]).unwrap();
        assert_eq!((outcome.rows[0]["name"].as_str(), outcome.warnings.len()), (Some(title), 0));
    }
    let read = Read::new("fasta", &b">a\nA\n>\x81\nA\n"[..]);
    let error = read.clone().option("encoding", "sjis").error();
    assert!(error.contains("line 3: the line is neither UTF-8 nor Shift_JIS"), "{error}");
    assert!(read.option("encoding", "ebcdic").error().contains("such as windows-1251"));
}

/// Past its first megabyte, a member is decompressed on a second thread.
#[test]
fn long_members_give_all_their_text_or_an_error() {
    let mut random = Rng::with_seed(3);
    let mut record = |name: usize| {
        // Runs of one base make the stored bytes of a turn vary widely.
        let (len, bases) = (random.usize(..400_000), random.usize(1..=4));
        let sequence: String = (0..len).map(|_| b"ACGT"[random.usize(..bases)] as char).collect();
        format!(">{name}\n{sequence}\n")
    };
    let text = (0..30).map(&mut record).collect::<String>().into_bytes();
    let read = |codec: &str, stored: &[u8]| {
        Read { path: format!("a.{codec}"), ..Read::new("fasta", stored) }.rows()
    };
    let expected = read("fasta", &text).unwrap();
    for codec in CODECS {
        let (first, rest) = text.split_at(text.len() * 2 / 3);
        let (second, third) = rest.split_at((1 << 20) + 1);
        let members = [first, second, third].map(|part| compress(codec, part));
        let stored = members.concat();
        assert!(read(codec, &stored).unwrap() == expected, "{codec}");
        for at in [members[0].len() * 3 / 4, members[0].len() - 3] {
            assert!(read(codec, &stored[..at]).is_err(), "{codec} cut at {at}");
            let mut damaged = stored.clone();
            damaged[at] ^= 0x55;
            assert!(read(codec, &damaged).map_or(true, |rows| rows == expected), "{codec}, {at}");
        }
    }
}
