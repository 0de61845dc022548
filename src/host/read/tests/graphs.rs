//! Networks given as graphs.

use super::*;

const NODE_LINK: &str = r#"{"directed": false, "multigraph": false, "graph": {},
    "nodes": [{"id": 7, "name": "R&D"}, {"id": 3, "name": "b"}, {"id": 5, "name": "c"}],
    "edges": [{"source": 7, "target": 3, "KEY": 200}, {"source": 5, "target": 3, "KEY": 1e3}]}"#;

const GML: &str = r#"# exported
Creator "a [tool]"
graph [ directed 0
  node [ id 7 label "R&#38;D" graphics [ id 1 x 2.5 ] ]
  node [ id 3 label "b" ] node [ id 5 label "c" ]
  edge [ source 7 target 3 KEY 200 ]
  edge [ source 5 target 3 KEY 1.E+03 ]
]"#;

const GRAPHML: &str = r#"<?xml version="1.0"?>
<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
  <key id="d0" for="node" attr.name="label"/>
  <key id="d1" for="edge" attr.name="KEY"><default>200</default></key>
  <graph edgedefault="undirected">
    <edge source="5" target="b"><data key="d1">1000.0</data></edge>
    <node id="7"><data key="d0">R&amp;D</data></node><node id="b"/>
    <node id="5"><data key="d0"><![CDATA[c]]></data></node>
    <edge source="7" target="b"/>
  </graph>
</graphml>"#;

fn load(graph: &str, key: &str, flags: &str) -> Result<Input, String> {
    Folder::new()
        .with("rtt", graph.replace("KEY", key))
        .load(&format!("--files 1 --rtt @rtt{flags}"))
}

#[test]
fn every_format_gives_the_same_network() {
    for graph in [NODE_LINK, GML, GRAPHML] {
        let first_row = |key, flags| {
            let input = load(graph, key, flags).unwrap();
            assert_eq!(names(&input.sites), ["R&D", "b", "c"]);
            input.rtt[..3].to_vec()
        };
        assert_eq!(first_row("latency", " --multi-hop"), [0, 200_000, 1_200_000]);
        assert_eq!(first_row("rtt_us", " --multi-hop"), [0, 200, 1200]);
        assert_eq!(first_row("weight", "#weight --multi-hop"), [0, 200_000, 1_200_000]);
        assert_eq!(first_row("dist", " --multi-hop --gaps estimate"), [0, 4000, 20_000]);
        assert_eq!(first_row("length_m", " --multi-hop --gaps estimate"), [0, 1003, 2018]);

        assert_refused(
            load(graph, "latency", ""),
            r#"the RTT is missing for 2 pairs: "R&D" to "c""#,
        );
        assert_refused(load(graph, "weight", " --multi-hop"), "pick it: 'rtt#weight'");
        for flags in [" --multi-hop", "#dist --multi-hop"] {
            assert_refused(load(graph, "dist", flags), r#""dist" is a length; --gaps estimate"#);
        }
    }
}

#[test]
fn a_directed_graph_has_an_rtt_each_way() {
    let graph = "graph [ directed 1 node [ id 0 ] node [ id 1 ] \
                 edge [ source 0 target 1 rtt 4 ] edge [ source 1 target 0 rtt 6 ] ]";
    assert_eq!(load(graph, "", "").unwrap().rtt, [0, 4000, 6000, 0]);
    let parallel = graph.replace("directed 1", "");
    assert_refused(load(&parallel, "", ""), "--samples");
    assert_eq!(load(&parallel, "", " --samples min").unwrap().rtt, [0, 4000, 4000, 0]);
}

#[test]
fn nodes_that_share_a_name_stay_apart_and_may_have_coordinates() {
    let graph = r#"graph [ node [ id 0 label "x" Latitude 0 Longitude 10 ]
        node [ id 1 label "x" Latitude 0 Longitude 11 ] edge [ source 0 target 1 ] ]"#;
    let input = load(graph, "", " --gaps estimate").unwrap();
    assert_eq!((names(&input.sites), input.rtt[1]), (vec!["x (0)", "x (1)"], 2668));
}

#[test]
fn a_broken_graph_names_the_place() {
    for (graph, message) in [
        (GML.replace("source 5", "source 9"), r#"line 7: no node has the id "9""#),
        (GML.replace("id 3", "id 7"), r#"line 5: two nodes have the id "7""#),
        (GML.replace("200", "-2"), r#"line 6: "-2" is negative"#),
        (GML.replace("\"c\"", "\"c"), "a quote is never closed"),
        (GML[..GML.len() - 1].into(), "the file ends inside a list"),
        (GML.replace("KEY 200", "rtt 1 delay 2"), r#"could be any of "delay", "rtt""#),
        (GRAPHML.replace("1000.0", "slow"), r#"line 6: "slow" is not a number"#),
        (GRAPHML.replace("</graphml>", ""), "bad GraphML"),
        (GRAPHML.replace("<node id=\"b\"/>", "<node id=\"b\"><graph/></node>"), "second graph"),
        (NODE_LINK.replace("200", "NaN"), r#"in the link from "R&D" to "b""#),
    ] {
        assert_refused(load(&graph, "rtt", " --multi-hop"), message);
    }
}

#[test]
fn a_table_beside_a_list_of_nodes_is_still_a_table() {
    let json = r#"{"nodes": ["a", "b"], "links": [{"from": "a", "to": "b", "rtt": 3}]}"#;
    assert_eq!(load(json, "", "").unwrap().rtt[1], 3000);
}
