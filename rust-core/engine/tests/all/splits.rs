//! Every record belongs to exactly one split, wherever the cuts fall.

use fastrand::Rng;
use firesteel_testkit::{Read, bgzf};

use crate::generate::{self, COLUMNS, gzip};

fn samples(random: &mut Rng) -> Vec<(&'static str, String, usize)> {
    let rows: String = (1..=9)
        .map(|at| format!("1\t{at}\t.\tA\tC\t.\t.\t.\tGT\t0/1\n{}", "\n".repeat(at % 3 / 2)))
        .collect();
    vec![
        ("vcf", format!("##fileformat=VCFv4.2\n{COLUMNS}\tFORMAT\tS\n{rows}"), 9),
        ("gff", generate::gff(random, 8) + "##FASTA\n>chr1\nACGT\n", 8),
        ("gtf", "c\ts\tgene\t1\t2\t.\t+\t.\tgene_id \"a;b\";\n".repeat(6), 6),
        ("bed", "track a=b\n#x\nc\ts\te\tg\n".to_owned() + &"c\t1\t2\tn\n\n".repeat(6), 6),
        ("fastq", generate::fastq(random, 14, 99), 14),
        ("fastq", generate::fastq(random, 14, 0), 14),
        ("fasta", ">a\nAC\nGT\n>b\n>c d\n\nACGTACGTACGTACGT\nA\n>e\nT\n".into(), 4),
    ]
}

pub fn assert_any_cut_gives(read: &Read, count: usize) {
    let read = read.planned().unwrap();
    let (whole, size) = (read.rows().unwrap(), read.source.size());
    assert_eq!(whole.len(), count);
    for cut in 1..size {
        assert_eq!(read.cut_at(&[cut]).unwrap().rows, whole, "cut at {cut}");
    }
    for step in [1, 2, 7, 40] {
        let cuts: Vec<u64> = (step..size).step_by(step as usize).collect();
        assert_eq!(read.cut_at(&cuts).unwrap().rows, whole, "cut every {step}");
    }
}

#[test]
fn plain_text_cut_at_every_offset_gives_each_record_once() {
    for (format, text, count) in samples(&mut Rng::with_seed(1)) {
        for line_end in ["\n", "\r\n", "\r"] {
            let text = text.replace('\n', line_end);
            assert_any_cut_gives(&Read::new(format, text.as_bytes()), count);
            assert_any_cut_gives(&Read::new(format, text.strip_suffix(line_end).unwrap()), count);
        }
    }
}

#[test]
fn bgzf_cut_at_every_offset_gives_each_record_once() {
    let mut random = Rng::with_seed(2);
    for (format, text, count) in samples(&mut random) {
        let text = text.replace('\n', "\r\n").into_bytes();
        let between_cr_and_lf = bgzf(text.split_inclusive(|&byte| byte == b'\r'));
        let at_line_ends = bgzf(text.split_inclusive(|&byte| byte == b'\n'));
        let mut rest = text.as_slice();
        let anywhere_or_empty = bgzf(std::iter::from_fn(|| {
            (!rest.is_empty())
                .then(|| rest.split_off(..random.usize(..40).min(rest.len())).unwrap())
        }));
        for file in [between_cr_and_lf, at_line_ends, anywhere_or_empty] {
            assert_any_cut_gives(&Read::new(format, file), count);
        }
    }
}

#[test]
fn ordinary_gzip_members_among_bgzf_blocks_are_read_once() {
    let text = generate::gff(&mut Rng::with_seed(3), 12).into_bytes();
    let parts: Vec<&[u8]> = text.chunks(text.len() / 4 + 1).collect();
    let file = [bgzf([parts[0]]), gzip(parts[1]), bgzf([parts[2]]), gzip(parts[3])].concat();
    assert_any_cut_gives(&Read::new("gff", file), 12);
}

#[test]
fn a_file_that_cannot_be_split_is_read_by_its_first_split_alone() {
    let text = generate::gff(&mut Rng::with_seed(4), 5);
    let utf16: Vec<u8> =
        format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_be_bytes).collect();
    for file in [gzip(text.as_bytes()), bgzf(utf16.chunks(51)), utf16] {
        assert_any_cut_gives(&Read::new("gff", file), 5);
    }
}

#[test]
fn fastq_that_turns_wrapped_or_bad_late_gives_the_same_rows_and_ids_at_any_cut() {
    let mut random = Rng::with_seed(5);
    let head = generate::fastq(&mut random, 1200, 9999);
    let bad = "@short\nACGT\n+\nII\n@no_plus\nAC\nstray\n";
    let tail =
        [generate::fastq(&mut random, 20, 0), bad.into(), generate::fastq(&mut random, 5, 99)]
            .concat();
    let read = Read::new("fastq", head.clone() + &tail).option("mode", "PERMISSIVE");
    let whole = read.rows().unwrap();
    assert_eq!(whole.iter().filter(|row| row.get("seq").is_some()).count(), 1225);
    for cut in (head.len() - 30..head.len() + tail.len()).step_by(3) {
        assert_eq!(
            read.cut_at(&[cut as u64, cut as u64 + 25]).unwrap().rows,
            whole,
            "cut at {cut}"
        );
    }
}

#[test]
fn wrapped_qualities_that_spell_out_reads_are_never_taken_for_reads() {
    let fake = "@f\nAC\n+\nII\n";
    let trap = format!("@real\n{}\n+\n{}", "ACGTACG\n".repeat(3).trim_end(), fake.repeat(3));
    assert_any_cut_gives(&Read::new("fastq", trap.repeat(3)), 3);

    let head = generate::fastq(&mut Rng::with_seed(6), 1200, 9999);
    let error =
        Read::new("fastq", head.clone() + &trap).cut_at(&[head.len() as u64 + 3]).unwrap_err();
    assert!(error.to_string().contains("cannot be split here"), "{error}");
}
