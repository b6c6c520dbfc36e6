//! A user's particle flux above the timeline.

use crate::common::{Folder, Run};
use crate::svg::*;
use serde_json::json;

const CLEAN: &str =
    "time,protons (pfu)\n2011-06-07T00:00,1\n2011-06-08T12:00,1000\n2011-06-10T00:00,10\n";
const LINE: &str = "stroke=\"#222222\" stroke-width=\"1.6\"";

fn draw(table: &str, flags: &[&str]) -> Run {
    let folder = Folder::new();
    let file = folder.write("sep.csv", table);
    let pass = json!({"id": "a", "location": {"utc": "2011-06-08T12:00:00"}, "samples": []});
    plot(&[&["-f", "timeline", "--flux", &file], flags].concat(), pass)
}

#[test]
fn the_flux_is_logarithmic_and_lines_up_with_the_timeline() {
    let svg = draw(CLEAN, &[]).text();
    let line = &runs(&svg, LINE)[0];
    let ticks = ["1", "1000", "10"].map(|words| place(&svg, words)[1] - 4.0);
    assert_near(&line.iter().map(|at| at[1]).collect::<Vec<_>>(), &ticks, 0.2);
    assert!(((ticks[0] - ticks[1]) / (ticks[0] - ticks[2]) - 3.0).abs() < 0.01);
    let timeline = &svg[svg.find(">time of a pass<").unwrap()..];
    assert_near(
        &[line[0][0], line[2][0]],
        &["2011-06-07", "2011-06-10"].map(|day| place(timeline, day)[0]),
        0.2,
    );
    assert_near(&[runs(&svg, "stroke-dasharray=\"5 3\"")[0][0][0]], &[line[1][0]], 0.2);
    assert!(svg.contains(">Flux (pfu)<") && !svg.contains("SIMULATED"));
    assert!(draw(&format!("# A simulated event\n{CLEAN}"), &[]).text().contains(">SIMULATED<"));
}

#[test]
fn ways_of_saving_a_flux_give_one_figure() {
    let clean = draw(CLEAN, &[]).text();
    for table in [
        "Protons at Mars\r\n\r\ntime;protons [pfu]\r\n10 Jun 2011 00:00;10,0\r\n7 Jun 2011 00:00;1,0\r\n8 Jun 2011 12:00;1000,0\r\n",
        "date,clock,protons (pfu),source\n2011-06-07,00:00,1,SEP\n2011-06-08,12:00,1e3,SEP\n2011-06-10,00:00,10,SEP\n",
        "date,hour,protons (pfu)\n2011-06-07,0,1\n2011-06-08,12,1e3\n2011-06-10,0,10\n",
        ",time,protons (pfu)\n0,2011-06-07 00:00:00+00:00,1\n1,2011-06-08 14:00:00+02:00,1000\n2,2011-06-10 00:00:00+00:00,10\n",
        "year\tdoy\thr\tprotons (pfu)\n2011\t158\t0\t1\n2011\t159\t12\t1000\n2011\t161\t0\t10\n",
        "Year,Month,Day,protons (pfu)\n2011,6,7,1\n2011,6,8.5,1000\n2011,6,10,10\n",
        "unix,protons (pfu)\n1307404800,1\n1307534400,1000\n1307664000,10\n",
        "MJD,protons (pfu)\n55719,1\n55720.5,1000\n55722,10\n",
        "JD,protons (pfu)\n2455719.5,1\n2455721,1000\n2455722.5,10\n",
        "time (hours since 2011-06-07),protons (pfu)\n0,1\n36,1000\n72,10\n",
    ] {
        assert!(draw(table, &[]).text() == clean, "{table}");
    }
    let spaced = "time protons\n2011-06-07 00:00 1\n2011-06-08 12:00 1000\n2011-06-10 00:00 10\n";
    assert_eq!(runs(&draw(spaced, &[]).text(), LINE), runs(&clean, LINE));
    let two = CLEAN.replace("time,", "time,other,").replace(":00,", ":00,5,");
    assert!(draw(&two, &["--flux-column", "Protons"]).text() == clean);
    draw(&two, &["--flux-column", "alphas"]).fails(1, "time, other, protons");
}

#[test]
fn fills_and_zeros_are_counted_and_not_drawn() {
    let table = format!(
        "{CLEAN}2011-06-09T00:00,-1.0E+31\n2011-06-09T06:00,99999.99\n2011-06-09T12:00,0\n"
    );
    let svg = draw(&table, &[]).text();
    assert!(
        svg.contains("fill values in the file, not drawn: 2")
            && svg.contains("zero or less, not drawn: 1")
    );
    assert!(runs(&svg, LINE).concat().iter().all(|at| at[1] > place(&svg, "1000")[1] - 4.2));
}

#[test]
fn a_flux_that_cannot_be_used_says_why() {
    draw("time,flux\n07/06/2011 00:00,1\n08/06/2011 00:00,2\n", &[])
        .fails(1, "day or the month first");
    draw("t,flux\n40701,1\n40702,2\n", &[]).fails(1, "sep.csv: it holds no column of times");
    draw(&CLEAN.replace(",1000", ",1O00"), &[]).fails(1, "line 3");
    let elsewhen = draw(&CLEAN.replace("2011", "2015"), &[]);
    elsewhen.fails(1, "sep runs from 2015-06-07 to 2015-06-10");
    assert!(String::from_utf8(elsewhen.stdout).unwrap().contains(">Timeline<"));
}
