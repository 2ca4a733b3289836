//! Matrices as spreadsheets, scripts and instruments save them.

use nlh_field::Shape;
use nlh_io::{SampleType, is_raster};

use crate::support::*;

const CLEAN: &str = "1.5,-2.25,3,9\n7,500.125,6,1\n4,0.5,8,2\n5,3,1.25,7\n";
const SAMPLES: [f64; 16] =
    [1.5, -2.25, 3.0, 9.0, 7.0, 500.125, 6.0, 1.0, 4.0, 0.5, 8.0, 2.0, 5.0, 3.0, 1.25, 7.0];

fn each_line(change: impl Fn(usize, &str) -> String) -> String {
    CLEAN.lines().enumerate().map(|(row, line)| change(row, line) + "\n").collect()
}

#[test]
fn separators_and_encodings_do_not_matter() {
    let with_commas = |separator| CLEAN.replace(',', separator).replace('.', ",");
    let texts = [
        CLEAN.into(),
        CLEAN.replace(',', ", ").replace('\n', "\r\n"),
        CLEAN.replace(',', "\t").replace('\n', "\r"),
        CLEAN.replace(',', "   ").replace('\n', ";\n  "),
        with_commas(";"),
        with_commas(" "),
        format!("\u{feff}sep=|\n{}", CLEAN.replace(',', "|")),
        format!("# saved by a script\n% and another\n{CLEAN}"),
        each_line(|_, line| format!("\"{}\"", line.replace(',', "\",\"").replace('.', ","))),
    ];
    let wide =
        format!("\u{feff}{}", CLEAN.replace(',', "\t")).encode_utf16().flat_map(u16::to_le_bytes).collect();
    for text in texts.map(String::into_bytes).into_iter().chain([wide]) {
        let raster = decode(&text);
        assert_samples(&raster, &SAMPLES);
        assert_eq!((raster.info().shape(), notices(&raster)), (Shape::new(4, 4), String::new()));
    }
}

#[test]
fn titles_and_labels_are_left_out_with_a_notice() {
    let texts = [
        format!("Height map\nWidth,4\nPitch,0.5,0.5\n\n{CLEAN}End of data\n"),
        CLEAN.replace('\n', ",,\n") + ",,,,,\n",
        format!("a,b,c,d\n{CLEAN}"),
        format!("0,1,2,3\n{CLEAN}"),
        format!(",0,1,2,3\n{}", each_line(|row, line| format!("{row},{line}"))),
        format!("y\\x,0.1,0.2,0.3,0.4\n{}", each_line(|row, line| format!("-{row}.5,{line}"))),
        format!(
            "\"\",\"V1\",\"V2\",\"V3\",\"V4\"\n{}",
            each_line(|row, line| format!("\"{}\",{line}", row + 1))
        ),
        each_line(|row, line| format!("{},{line}", if row == 0 { "Frame 1" } else { "" })),
        each_line(|row, line| format!("row {row},{line}")),
    ];
    for text in texts {
        let raster = decode(&text);
        assert_samples(&raster, &SAMPLES);
        assert!(!notices(&raster).is_empty(), "{text}");
    }
    let ramp = "0,1,2,3\n1,2,3,4\n2,3,4,5\n3,4,5,6\n";
    assert_eq!(decode(ramp).info().shape(), Shape::new(4, 4));
    let counting = replaced(&decode(ramp), &[&[0.0, 1.0, 2.0, 3.0], &SAMPLES[4..]].concat());
    assert_eq!(decode(encode(&counting, "csv")).field(), counting.field());
}

#[test]
fn empty_cells_and_marks_are_holes() {
    assert_samples(
        &decode("#N/A,2,\nNaN,,6\n,,\n7,#DIV/0!,NA\n"),
        &[NAN, 2.0, NAN, NAN, NAN, 6.0, NAN, NAN, NAN, 7.0, NAN, NAN],
    );
}

#[test]
fn an_empty_last_column_is_left_out_with_a_notice() {
    for (separator, end) in [(",", ",\n"), (", ", ",\r\n"), (";", ";\n"), ("\t", "\t\n")] {
        let raster = decode(CLEAN.replace(',', separator).replace('\n', end));
        assert_samples(&raster, &SAMPLES);
        assert!(notices(&raster).contains("the empty column after it was left out"), "{end:?}");
    }
    let marked = decode(CLEAN.replace('\n', ",\n").replacen(",\n", ",nan\n", 1));
    assert_eq!((marked.info().shape(), notices(&marked)), (Shape::new(4, 5), String::new()));
    // One row that lacks the separator shows that there is no such column.
    assert_eq!(notices(&decode(CLEAN.replacen('\n', ",\n", 3))), "");
}

#[test]
fn faults_and_ambiguities_are_named() {
    assert_refused(CLEAN.replace("500.125", "about 500"), "line 2: \"about 500\" is not a number");
    assert_refused(CLEAN.replace("0.5,", ""), "line 3: \"4,8,2\" has 3 cell(s), but line 1 has 4");
    assert_refused(format!("{CLEAN}Frame 2,,,\n{CLEAN}"), "line 5");
    assert_refused("1,234\t987\n5\t6\n", "\"1,234\" is ambiguous");
    assert_refused("1.234;98,5\n5;6\n", "\"1.234\" is ambiguous");
    assert_refused("0.5 9 300\n1.5 9 301\n0.5 8 299\n1.5 8 302\n", "gdal_translate");
    assert_refused("X,Y,Z\n3,9,300\n1,7,301\n", "list of x, y and z");
    assert!(notices(&decode("1\t\t2\n4\t\t3\n")).contains("column 2 is empty"));
    assert!(notices(&decode("0.0 0.5 1.0 1.5 2.0\n7 3 9 4 6\n")).contains("if it holds coordinates"));
    assert!(notices(&decode([CLEAN; 3].join("\n"))).contains("3 blocks"));
}

#[test]
fn whole_numbers_stay_whole() {
    let raster = decode("10 12\n15 11\n");
    assert_eq!(encode(&raster, "csv"), b"10,12\n15,11\n");
    assert_eq!(decode(encode(&raster, "tif")).info().sample_type(), SampleType::I32);
    assert_eq!(encode(&replaced(&raster, &[10.25, NAN, 15.0, 11.0]), "tsv"), b"10.25\tnan\n15\t11\n");
}

#[test]
fn notes_and_poses_in_a_folder_are_not_rasters() {
    let folder = Folder::new();
    assert!(
        is_raster(folder.put("a.csv", "5,3,8,1,9,2,7,4\n".repeat(3))) && is_raster(folder.put("a.PNG", ""))
    );
    for (name, text) in [("notes.txt", "Taken in 2019\n"), ("pose.txt", CLEAN), ("a.prj", "")] {
        assert!(!is_raster(folder.put(name, text)), "{name}");
    }
}
