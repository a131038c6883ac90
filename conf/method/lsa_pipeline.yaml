name: lsa_pipeline
_target_: baselines.lsa_pipeline.LSAPipeline
