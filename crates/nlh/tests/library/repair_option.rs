//! The words of `repair`, and the options that it cannot go with.

use nlh::{Blur, Fidelity, Model, Options, Pilot, Repairs};

#[test]
fn every_set_reads_back_from_its_words() {
    let lists = ["none", "spikes", "stripes", "edges", "spikes,edges", "spikes,stripes,edges"];
    for list in lists {
        let repairs: Repairs = list.parse().unwrap();
        assert_eq!(repairs.to_string(), list);
        let options = Options::new().repair(repairs);
        let stored = serde_json::to_string(&options).unwrap();
        assert_eq!(serde_json::from_str::<Options>(&stored).unwrap(), options);
    }
    assert_eq!("all".parse::<Repairs>().unwrap(), Repairs::default());
    assert_eq!("Edges, spikes,edges".parse::<Repairs>().unwrap(), Repairs::SPIKES | Repairs::EDGES);
}

#[test]
fn other_words_are_refused() {
    for list in ["", "spike", "spikes,", "none,spikes", "spikes stripes"] {
        let error = list.parse::<Repairs>().unwrap_err().to_string();
        assert!(error.contains("spikes, stripes, edges"), "{error}");
    }
}

#[test]
fn only_runs_of_the_automatic_mode_take_it() {
    let none = || Options::new().repair(Repairs::NONE);
    assert!(none().check().is_ok());
    assert!(none().model(Model::NlhPlus).check().is_ok());
    assert!(none().model(Model::Nlh).pilot(Pilot::Auto).check().is_ok());
    let blur: Blur = "gaussian:1".parse().unwrap();
    for options in
        [none().model(Model::Tgv), none().model(Model::NlhPlus).pilot(Pilot::Tv), none().blur(blur)]
    {
        assert!(options.check().unwrap_err().to_string().contains("does not use repair"));
    }
}

#[test]
fn l1_needs_the_repair_of_spikes() {
    let l1 = || Options::new().fidelity(Fidelity::L1);
    assert!(l1().repair(Repairs::SPIKES).check().is_ok());
    assert!(l1().repair(Repairs::STRIPES | Repairs::EDGES).check().is_err());
    // There, l1 is the model's own data term.
    assert!(l1().model(Model::NlhPlus).repair(Repairs::NONE).check().is_ok());
}
