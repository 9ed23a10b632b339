"""The decision in words and Plotly figures, for the Decision page and the report.

It draws what `study.views` hands it, and uses no Streamlit.
"""
