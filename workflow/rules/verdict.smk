# Our numbers against the published and the exact ones.


rule verdict:
    input:
        plan.tables(plan.series),
    output:
        report(RESULTS / "reproduction.md", "../report/reproduction.rst", category="Tables"),
    log:
        LOGS / "verdict.log",
    localrule: True
    conda:
        environment
    params:
        ranges=plan.fit_ranges(plan.probabilities),
        code=TABLE_CODE,
    shell:
        '"$PYTHON" -m rarematrix._paper verdict {input:q} {params.ranges:q} --output {output:q}'
        " > {log:q} 2>&1"


# A failed check leaves no output, so every later call fails too until the cause is gone.
rule check:
    input:
        plan.tables(plan.series),
    output:
        RESULTS / "check.txt",
    log:
        LOGS / "check.log",
    localrule: True
    conda:
        environment
    params:
        code=TABLE_CODE,
    shell:
        '"$PYTHON" -m rarematrix._paper check {input:q} --output {output:q} > {log:q} 2>&1'
        ' && "$PYTHON" -m rarematrix._workflow.convergence {input:q} >> {log:q} 2>&1'
