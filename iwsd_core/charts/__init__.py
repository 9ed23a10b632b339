"""The decision in words and Plotly figures, for the Decision page and the report. No SQL, no Streamlit."""
