"""Our columns' names in other languages, for tables whose outputs or models have no English name."""

from collections.abc import Iterable

from iwsd_core.formats.columns import fold

# The likeliest name comes first. The languages stay apart because a word may be in two: a French "note" is a
# score, but a German one is a mark that is best when lowest.
_NAMES = {
    "German": {
        "model": "modell sprachmodell",
        "output": "modellantwort ausgabe antwort",
        "input": "frage eingabe",
        "prompt": "anweisung",
        "reference": "musterantwort referenz antwort",
        "category": "kategorie",
        "score": "bewertung punkte",
        "evaluator": "bewerter prüfer",
        "comment": "kommentar",
    },
    "French": {
        "model": "modèle modele",
        "output": "réponse_du_modèle réponse_générée sortie réponse reponse",
        "input": "entrée requête",
        "prompt": "consigne",
        "reference": "réponse_attendue référence réponse",
        "category": "catégorie",
        "score": "note évaluation",
        "evaluator": "évaluateur annotateur",
        "comment": "commentaire",
    },
    "Spanish": {
        "model": "modelo",
        "output": "respuesta_del_modelo respuesta_generada salida respuesta",
        "input": "pregunta entrada consulta",
        "prompt": "instrucción",
        "reference": "respuesta_esperada referencia respuesta",
        "category": "categoría",
        "score": "puntuación calificación puntaje",
        "evaluator": "evaluador anotador",
        "comment": "comentario",
    },
    "Portuguese": {
        "model": "modelo",
        "output": "resposta_do_modelo resposta_gerada saída resposta",
        "input": "pergunta entrada",
        "prompt": "instrução",
        "reference": "resposta_esperada referência resposta",
        "category": "categoria",
        "score": "nota pontuação avaliação",
        "evaluator": "avaliador anotador",
        "comment": "comentário",
    },
    "Italian": {
        "model": "modello",
        "output": "risposta_del_modello risposta_generata risposta",
        "input": "domanda",
        "prompt": "istruzione",
        "reference": "risposta_attesa riferimento risposta",
        "category": "categoria",
        "score": "punteggio voto valutazione",
        "evaluator": "valutatore annotatore",
        "comment": "commento",
    },
    "Russian": {
        "model": "модель",
        "output": "ответ_модели ответ",
        "input": "вопрос запрос",
        "prompt": "инструкция промпт",
        "reference": "эталон правильный_ответ ответ",
        "category": "категория",
        "score": "оценка балл",
        "evaluator": "оценщик разметчик эксперт",
        "comment": "комментарий",
    },
    "Chinese": {
        "model": "模型 模型名称",
        "output": "模型回答 模型回复 模型输出 输出 回复 回答 答案",
        "input": "问题 输入",
        "prompt": "提示词 指令",
        "reference": "参考答案 标准答案 答案",
        "category": "类别 分类",
        "score": "评分 得分 分数",
        "evaluator": "评分人 标注员 标注人 评估人",
        "comment": "备注 评语",
    },
    "Japanese": {
        "model": "モデル モデル名",
        "output": "モデルの回答 出力 応答 回答",
        "input": "質問 入力",
        "prompt": "プロンプト 指示",
        "reference": "正解 模範解答",
        "category": "カテゴリ",
        "score": "評価 スコア 点数",
        "evaluator": "評価者",
        "comment": "コメント",
    },
    "Korean": {
        "model": "모델 모델명",
        "output": "모델_응답 모델_답변 출력 응답 답변",
        "input": "질문 입력",
        "prompt": "프롬프트 지시문",
        "reference": "정답",
        "category": "카테고리",
        "score": "점수 평점",
        "evaluator": "평가자",
        "comment": "코멘트",
    },
}


def among(columns: Iterable[str]) -> dict[str, list[str]]:
    """For each of ours, the names that the columns have, in the language that has the most of them."""
    folded = set(map(fold, columns))
    found = (
        {ours: [name for name in names.split() if fold(name) in folded] for ours, names in language.items()}
        for language in _NAMES.values()
    )
    return max(found, key=lambda names: len({name for some in names.values() for name in some}))


def single_words(ours: str) -> frozenset[str]:
    """In any language, for names such as "Antwort GPT-4o". A "note" means too many things."""
    names = (name for language in _NAMES.values() for name in language[ours].split())
    return frozenset(name for name in names if "_" not in name and name != "note")
